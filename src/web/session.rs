//! A page's document, and what each command does to it.

use std::rc::Rc;

use glam::{DVec2, DVec3, UVec2};

use super::command::Command;
use super::{DAMAGED, Request};
use crate::cpu::{Hit, Picker};
use crate::document::revision::Fade;
use crate::document::{Document, Stage, item_offsets};
use crate::load::Loaded;
use crate::measuring::{Finder, Query, Ruler, Sought};
use crate::page::packing::{pack, unpack};
use crate::page::{Page, Parcel};
use crate::scene::{Camera, PartState, Projection, Scene, Viewpoint};

/// How near to the last click, in points, a click goes on to the body behind.
const SAME_SPOT: f64 = 4.0;

pub struct Session {
    pub(super) page: Rc<Page>,
    pub(super) document: Document,
    /// The stage before any command. While it stays so, the picture is the author's.
    opening: Stage,
    /// That of the last picture, and the number of that.
    drawn: Stage,
    pub(super) serial: u32,
    pub(super) ratio: f32,
    picker: Picker,
    finder: Finder,
    pub(super) ruler: Option<Ruler>,
    /// The author's measurements, which clearing leaves.
    pub(super) kept: usize,
    last_click: Option<(DVec2, Camera)>,
    /// The field's, at the last click.
    pub(super) value: Option<f64>,
    pub(super) search: String,
    pub(super) rows: [usize; 2],
    /// The node that the tree is to scroll to.
    pub(super) revealed: Option<usize>,
    /// The entry of the list that was clicked last, and which of its places was flown to.
    pub(super) visited: Option<(usize, usize)>,
    flight: Option<[Camera; 2]>,
}

impl Session {
    pub fn open(parcel: &[u8]) -> Result<Self, String> {
        let Parcel { page, panoramas, runs } = unpack(parcel).ok_or(DAMAGED)?;
        _ = (crate::load::panorama::CARRIED.set(panoramas), crate::figure::carried::RUNS.set(runs));
        let mut scene = page.scene.clone();
        let fade = (!page.sides.is_empty()).then(|| Fade::new(&mut scene.parts, &page.sides));
        scene.camera.view = scene.camera.view.or(page.list.as_ref().map(|_| Viewpoint::ISO));
        scene.style.overlaps.get_or_insert(false);
        let mut document = Document::new(&[], Loaded::of(scene, page.unit, page.is_in_inches));
        document.stage.fade = fade;
        Ok(Self {
            opening: document.stage.clone(),
            drawn: document.stage.clone(),
            kept: document.stage.dimensions.len(),
            page: page.into(),
            document,
            serial: 1,
            ratio: 1.0,
            picker: Picker::default(),
            finder: Finder::default(),
            ruler: None,
            last_click: None,
            value: None,
            search: String::new(),
            rows: [0; 2],
            revealed: None,
            visited: None,
            flight: None,
        })
    }

    /// Carries out a JSON list of commands, and gives the state of the controls.
    pub fn execute(&mut self, commands: &str) -> Result<String, String> {
        let commands: Vec<Command> = serde_json::from_str(commands).map_err(|it| it.to_string())?;
        for command in commands {
            self.carry_out(command);
            if self.document.lacks_offsets() {
                self.document.take_offsets(item_offsets(&self.document.stage.scene()));
            }
        }
        self.document.follow_time();
        if self.document.stage != self.drawn {
            (self.drawn, self.serial) = (self.document.stage.clone(), self.serial + 1);
        }
        Ok(self.state().to_string())
    }

    /// For a [`Painter`](super::Painter).
    pub fn request(&self) -> Vec<u8> {
        let (stage, mut scene) = (&self.document.stage, self.document.stage.scene());
        scene.style.views.clear();
        pack(&Request {
            settings: (*stage != self.opening)
                .then(|| Scene { named_views: [].into(), ..scene.settings() }),
            states: scene.parts.iter().map(PartState::of).collect(),
            selection: stage.selection.iter().copied().collect(),
            ratio: self.ratio,
        })
    }

    /// `None` if it could not be done.
    fn carry_out(&mut self, command: Command) -> Option<()> {
        let document = &mut self.document;
        let Document { stage, tree, .. } = document;
        match command {
            Command::Resize(size, ratio) => {
                // Small pixels are their own antialiasing.
                let samples = (self.page.scene.image.antialias as f32 / ratio).ceil().max(1.0);
                (stage.image.dpi, stage.image.antialias) =
                    (Some((96.0 * ratio) as u32), samples as u32);
                document.resize(size.map(|it| (it * ratio).round().max(1.0) as u32));
                self.ratio = ratio;
            }
            Command::Orbit(degrees) => document.navigate(|it| it.orbit(degrees)),
            Command::Pan(from, to) => document.navigate(|it| it.pan(from, to)),
            Command::Zoom(factor, place) => document.navigate(|it| it.zoom(factor, place)),
            Command::Fit => document.fit(),
            Command::Reset => document.reset_camera(),
            Command::Look(side) => document.look_from(side.parse().ok()?),
            Command::Projection => document.navigate(|it| it.switch_projection()),
            Command::Click(place, _) | Command::Focus(place) if self.ruler.is_some() => {
                self.measure(place)?
            }
            Command::Click(place, adds) => self.select_at(place, adds),
            Command::Focus(place) => match self.hits(place).into_iter().find(|it| it.share > 0.0) {
                Some(hit) => self.document.navigate(|it| it.focus(hit.position)),
                None => self.document.fit(),
            },

            Command::Search(text) => self.search = text,
            Command::Rows(first, count) => self.rows = [first, count],
            Command::SelectMatches => {
                stage.selection = std::sync::Arc::new(tree.matches(&self.search).collect());
            }
            Command::Select(node, adds) => stage.select(&tree.nodes.get(node)?.parts, adds),
            Command::Open(node) => tree.set_open(node, !tree.nodes.get(node)?.is_open()),
            Command::Toggle(node) => {
                stage.resolve_hidden();
                let (own, parts) = (&tree.nodes.get(node)?.parts, stage.parts_mut());
                let shows = own.iter().any(|&it| parts[it].visible);
                own.iter().for_each(|&it| parts[it].visible = !shows);
            }
            Command::Hide => document.hide_selection(),
            Command::Isolate => document.isolate_selection(),
            Command::ShowAll => document.show_all(),
            Command::Cancel if self.ruler.is_some() => {
                self.ruler = self.ruler.take().filter(Ruler::has_begun).map(|_| Ruler::default());
            }
            Command::Cancel => stage.select(&[], false),

            Command::Xray => stage.style.xray ^= true,
            Command::Edges => stage.style.edges = Some(!stage.style.has_edges()),
            Command::Section if stage.section.is_some() => stage.section = None,
            Command::Section => {
                document.stage.section = Some(document.section_across(document.facing_axis()))
            }
            Command::Across(axis) => {
                document.stage.section = Some(document.section_across(*DVec3::AXES.get(axis)?))
            }
            Command::Flip => stage.section.as_mut()?.normal *= -1.0,
            Command::Cut(share) => {
                let (axis, [low, high]) = self.section_span()?;
                let section = self.document.stage.section.as_mut()?;
                section.point += axis * (low + (high - low) * share - axis.dot(section.point));
            }
            Command::Explode(factor) => document.change_in_frame(|it| {
                it.style.explode = (factor != 0.0 || it.style.explodes_items()).then_some(factor);
            }),
            Command::Measure => self.ruler = self.ruler.is_none().then(Ruler::default),
            Command::ClearMeasurements => {
                stage.dimensions.truncate(self.kept);
                self.ruler = self.ruler.take().map(|_| Ruler::default());
            }

            Command::View(place) => {
                let own = stage.dimensions.split_off(self.kept.min(stage.dimensions.len()));
                document.go_to_view(place);
                self.kept = document.stage.dimensions.len();
                own.into_iter().for_each(|it| document.stage.add_dimension(it));
            }
            Command::Field(None) => stage.style.drop_field(),
            Command::Field(Some(place)) => {
                let style = &mut stage.style;
                (style.component, style.range, style.log_scale) = (None, None, false);
                style.field = Some(document.fields.all.get(place)?.0.clone());
            }
            Command::Clip(place) => {
                stage.style.animation = Some(document.animations.get(place)?.name.clone());
                stage.style.time = Some(0.0);
            }
            Command::Time(seconds) => stage.style.time = Some(seconds),
            Command::Play(seconds) => document.play(seconds),
            Command::Visit(entry) => self.visit(entry)?,
            Command::Fly(share) => stage.camera = between(self.flight?, share),
            Command::Fade(position) => stage.fade.as_mut()?.position = position,
        }
        Some(())
    }

    /// The positive way of the section's normal, and how far the model reaches along that.
    pub(super) fn section_span(&self) -> Option<(DVec3, [f64; 2])> {
        let (normal, bounds) =
            (self.document.stage.section?.normal.normalize(), self.document.whole());
        let axis = normal * normal[normal.abs().max_position()].signum();
        let (middle, reach) = (axis.dot(bounds.center()), axis.abs().dot(bounds.size()) / 2.0);
        Some((axis, [middle - reach, middle + reach]))
    }

    fn visit(&mut self, entry: usize) -> Option<()> {
        let turn = self.visited.filter(|it| it.0 == entry).map_or(0, |it| it.1 + 1);
        (self.visited, self.flight) = (Some((entry, turn)), None);
        let shown = &self.page.list.as_ref()?.entries.get(entry)?.shown;
        let places = Vec::from_iter(
            shown.iter().flat_map(|it| it.places.iter().map(|own| (it.part, own.0))),
        );
        let (part, place) = places[turn.checked_rem(places.len())?];
        self.document.navigate(|_| {});
        let from = self.document.stage.camera;
        self.document.fly_to(part, place);
        self.flight = Some([from, std::mem::replace(&mut self.document.stage.camera, from)]);
        Some(())
    }

    /// The scene with nothing round it, and the pixel at `place`.
    fn aimed(&self, place: DVec2) -> (Scene, [u32; 2]) {
        let mut scene = self.document.stage.scene();
        scene.style.drop_figure();
        scene.style.drop_surroundings();
        let size = UVec2::from(scene.image.size);
        let pixel = (place * DVec2::new(0.5, -0.5) + 0.5) * size.as_dvec2();
        (scene, pixel.as_uvec2().min(size - 1).into())
    }

    fn hits(&mut self, place: DVec2) -> Vec<Hit> {
        let (scene, [x, y]) = self.aimed(place);
        // A scene that cannot be picked cannot be drawn either, and the drawing says why.
        self.picker.pick(&scene, x, y).unwrap_or_default()
    }

    fn select_at(&mut self, place: DVec2, adds: bool) {
        let (hits, stage) = (self.hits(place), &self.document.stage);
        let points = UVec2::from(stage.image.size).as_dvec2() / f64::from(2.0 * self.ratio);
        let is_again =
            self.last_click.replace((place, stage.camera)).is_some_and(|(last, camera)| {
                !adds && camera == stage.camera && ((last - place) * points).length() <= SAME_SPOT
            });
        let part = self.document.next_body(&hits, is_again);
        let Document { stage, tree, .. } = &mut self.document;
        stage.select(part.map_or(&[], |it| tree.body_of(it)), adds);
        self.revealed = part.map(|it| tree.reveal(it));
        self.value = hits.iter().filter(|it| it.share > 0.0).find_map(|it| it.value);
    }

    fn measure(&mut self, place: DVec2) -> Option<()> {
        let ((mut scene, pixel), stage) = (self.aimed(place), &self.document.stage);
        let query = Query {
            stage,
            pixel,
            scale: self.ratio.into(),
            sought: Sought::Entity,
            first: None,
            is_click: true,
        };
        let (snap, finding) = self.finder.find(&mut self.picker, &mut scene, &query);
        self.document.stage.add_dimension(self.ruler.as_mut()?.click(snap?, finding)?);
        Some(())
    }
}

/// Both look the same way.
fn between([from, to]: [Camera; 2], share: f64) -> Camera {
    let mixed = |a: Option<DVec3>, b: Option<DVec3>| Some(a?.lerp(b?, share));
    let mut camera = Camera { eye: mixed(from.eye, to.eye), at: mixed(from.at, to.at), ..to };
    if let (
        Projection::Orthographic { height: Some(old) },
        Projection::Orthographic { height: Some(new) },
    ) = (from.projection, &mut camera.projection)
    {
        *new = old + (*new - old) * share;
    }
    camera
}
