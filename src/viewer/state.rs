//! What the user has open and has switched on, and how commands and clicks change it.

use glam::DVec3;

use super::clashing::ClashList;
use super::command::{Aim, Command};
use super::listing::Listing;
use super::probe::{PickRequest, PickResult, Purpose};
use crate::cpu::Hit;
use crate::document::{Document, History, Stage};
use crate::measuring::{Ruler, Sizes, Snap, Sought};
use crate::scene::{Method, Transparency};

/// A drag that pulls parts.
pub struct Pull {
    /// Where it began, on the model and in the window.
    pub grip: DVec3,
    pub from: egui::Pos2,
    /// Each part, with the offset that it had then.
    pub offsets: Vec<(usize, DVec3)>,
}

/// The switches and tools that are no part of the scene.
#[derive(Default)]
pub struct Tools {
    pub shows_grid: bool,
    /// While the user measures.
    pub ruler: Option<Ruler>,
    /// Of the selection, or of an earlier one.
    pub sizes: Option<Sizes>,
    /// Either may stand in place of the tree.
    pub clashes: Option<ClashList>,
    pub listing: Option<Listing>,
    /// For the numbers of balloons.
    pub numbers: Listing,
    /// What the next click on the model does.
    pub aim: Option<Aim>,
    /// What lies under the right click whose menu is open.
    pub pointed: Option<PickResult>,
    pub drags_parts: bool,
    pub is_playing: bool,
    pub pull: Option<Pull>,
    /// The note whose text is to take the keyboard.
    pub new_note: Option<usize>,
    /// The view that is being named, its name so far, and whether that is yet to take the keyboard.
    pub renaming: Option<(usize, String, bool)>,
    /// Whether the tools for how the picture is drawn are unfolded.
    pub shows_drawing: bool,
    /// Asks the panel to unfold them, and to scroll there.
    pub reveals_drawing: bool,
    /// Whether those for all the parts at once are unfolded.
    pub shows_all_parts: bool,
    /// The number of the section's plane that its controls move.
    pub plane: usize,
    /// The point by which that is being dragged.
    pub section_grip: Option<DVec3>,
    /// The tree's node from which a Shift+click selects.
    pub anchor: Option<usize>,
    /// The second method of the split view.
    pub second: Option<Method>,
    pub search: String,
    /// Asks the search field to take the keyboard.
    pub wants_search: bool,
    /// Asks the tree to scroll to this part.
    pub reveals: Option<usize>,
    /// The pixel that the inspector is to list: the one under the pointer, or else the last click's.
    pub inspected: Option<[u32; 2]>,
    pub inspection: Option<PickResult>,
    /// The last click on a part.
    pub clicked: Option<PickRequest>,
}

/// An open document, with the tools at work on it.
pub struct State {
    pub document: Document,
    pub tools: Tools,
    pub history: History,
    /// The stage as a file holds it.
    pub saved: Stage,
}

impl State {
    pub fn new(document: Document) -> Self {
        let (history, saved) = (History::new(&document.stage), document.stage.clone());
        Self { history, saved, document, tools: Tools { shows_grid: true, ..Tools::default() } }
    }

    /// Takes a newer version of the files. Tells how many measurements could not be kept.
    pub fn reload(&mut self, mut document: Document) -> usize {
        self.saved = document.stage.clone();
        let (dropped, tools) = (document.inherit(&self.document), &mut self.tools);
        (tools.inspection, tools.reveals, tools.anchor, tools.sizes) = (None, None, None, None);
        (tools.pointed, tools.pull, tools.renaming, tools.numbers) = Default::default();
        tools.ruler = tools.ruler.as_ref().map(|ruler| Ruler::new(ruler.kind));
        tools.clashes = tools.clashes.as_ref().map(ClashList::renewed);
        tools.listing = tools.listing.as_ref().map(Listing::renewed);
        (self.history, self.document) = (History::new(&document.stage), document);
        dropped
    }

    /// Carries out a command that concerns the document. The others are the application's.
    pub fn execute(&mut self, command: Command) {
        let Self { document, tools, history, .. } = self;
        let stage = &mut document.stage;
        tools.reveals_drawing |= matches!(
            command,
            Command::PeelMore | Command::PeelLess | Command::LayerAlone | Command::Compare
        );
        match command {
            Command::Fit => document.fit(),
            Command::LookFrom(side) => document.look_from(side),
            Command::SwitchUp => {
                let up = if is_z_up(stage) { DVec3::Y } else { DVec3::Z };
                stage.up = Some(up);
                let bounds = document.whole();
                document.navigate(|camera| {
                    camera.set_up(up);
                    camera.fit(bounds);
                });
            }
            Command::ResetCamera => document.reset_camera(),
            Command::SwitchProjection => document.navigate(|camera| camera.switch_projection()),
            Command::Studio => stage.style.studio ^= true,
            Command::Play => {
                tools.is_playing = !tools.is_playing && !document.animations.is_empty()
            }
            Command::XRay => stage.style.xray ^= true,
            Command::Edges => stage.style.edges = Some(!stage.style.has_edges()),
            Command::Hide => document.hide_selection(),
            Command::Isolate => document.isolate_selection(),
            Command::ShowAll => document.show_all(),
            Command::Undo | Command::Redo => {
                let step = if command == Command::Undo { History::undo } else { History::redo };
                if let Some(restored) = step(history, stage) {
                    document.change_in_frame(|stage| *stage = restored);
                }
            }
            Command::Cancel if tools.aim.is_some() => tools.aim = None,
            Command::Cancel if tools.drags_parts => tools.drags_parts = false,
            Command::Cancel if tools.ruler.is_some() => {
                let begun = tools.ruler.as_ref().filter(|ruler| ruler.has_begun());
                tools.ruler = begun.map(|ruler| Ruler::new(ruler.kind));
            }
            Command::Cancel => {
                stage.select(&[], false);
                tools.clicked = None;
            }
            Command::PeelMore => peel(&mut stage.transparency, |depth| depth.saturating_add(1)),
            Command::PeelLess => peel(&mut stage.transparency, |depth| depth.saturating_sub(1)),
            Command::LayerAlone => {
                let Transparency { skip_layers, only_layer, .. } = &mut stage.transparency;
                (*skip_layers, *only_layer) = match *only_layer {
                    Some(layer) => (layer - 1, None),
                    None => (0, Some(skip_layers.saturating_add(1))),
                };
            }
            Command::Section if stage.section.is_some() => (stage.section, tools.plane) = (None, 0),
            Command::Section => {
                document.stage.section = Some(document.section_across(document.facing_axis()));
                document.stage.style.overlaps.get_or_insert(true);
            }
            Command::Uncut => {
                let is_uncut = stage.is_selection_uncut();
                stage.change_targets(|part| part.uncut = !is_uncut);
            }
            Command::SelectInstances => stage.select_instances(),
            Command::Explode if stage.is_apart() || tools.drags_parts => {
                tools.drags_parts = false;
                document.change_in_frame(|stage| {
                    (stage.style.explode, stage.style.explode_along, stage.style.explode_depth) =
                        (None, None, None);
                    if stage.is_apart() {
                        stage.parts_mut().iter_mut().for_each(|it| it.offset = DVec3::ZERO);
                    }
                });
            }
            Command::Explode => document.change_in_frame(|stage| stage.style.explode = Some(0.7)),
            Command::DragParts => {
                (tools.drags_parts, tools.ruler, tools.aim) = (!tools.drags_parts, None, None)
            }
            Command::Aim(aim) => tools.aim = (tools.aim != Some(aim)).then_some(aim),
            Command::Here(aim) => {
                _ = tools.pointed.take().map(|answer| self.apply_aim(aim, &answer))
            }
            Command::KeepView if document.changes.is_some() => {}
            Command::KeepView => {
                let name = document.free_view_name();
                document.keep_view(&name);
                tools.renaming = document.view.map(|place| (place, name, true));
            }
            Command::StepView(step) => document.step_view(step),
            Command::GoToView(place) => document.go_to_view(place),
            Command::Measure => {
                (tools.ruler, tools.aim, tools.drags_parts) =
                    (tools.ruler.is_none().then(Ruler::default), None, false);
            }
            // A comparison holds the parts of two revisions.
            Command::Clashes | Command::PartsList if document.changes.is_some() => {}
            Command::Clashes => {
                (tools.clashes, tools.listing) =
                    (tools.clashes.is_none().then(ClashList::default), None);
            }
            Command::PartsList => {
                (tools.listing, tools.clashes) =
                    (tools.listing.is_none().then(Listing::default), None);
            }
            Command::Compare => {
                let is_exact = stage.transparency.method.is_exact();
                let second = if is_exact { Method::SortedObjects } else { Method::Auto };
                tools.second = tools.second.is_none().then_some(second);
            }
            Command::Grid => tools.shows_grid ^= true,
            Command::Search => tools.wants_search = true,
            Command::Open
            | Command::OpenOld
            | Command::OpenRecent(_)
            | Command::NextFile
            | Command::PreviousFile
            | Command::SaveView
            | Command::SaveScreenshot
            | Command::SavePage
            | Command::Convert
            | Command::Quit
            | Command::Help
            | Command::BalloonAll
            | Command::Mouse(_)
            | Command::ReverseWheel
            | Command::Panels => {}
        }
    }

    /// Those of the selection, once they are known.
    pub fn sizes(&self) -> Option<&Sizes> {
        self.tools.sizes.as_ref().filter(|it| it.selection == self.document.stage.selection)
    }

    /// What the pointer snaps to, for a `purpose`.
    pub fn sought(&self, purpose: Purpose) -> Option<Sought> {
        match (purpose, self.tools.aim, self.tools.ruler.as_ref().map(|it| it.kind)) {
            (Purpose::Menu, ..) | (_, Some(Aim::Section | Aim::LookAt), _) => {
                Some(Sought::Direction)
            }
            (_, Some(_), _) | (_, _, None) => None,
            (.., Some(Some(kind))) => Some(Sought::Kind(kind)),
            (Purpose::Measure, ..) => Some(Sought::Entity),
            _ => Some(Sought::Anything),
        }
    }

    /// What a click would snap to.
    pub fn hovered_snap(&self) -> Option<&Snap> {
        let answer = self.tools.inspection.as_ref()?;
        let is_current = self.tools.inspected.is_some()
            && answer.query.sought == self.sought(Purpose::Inspect)
            && answer.query.is_still_in_place(&self.document.stage);
        answer.snap.as_ref().filter(|_| is_current)
    }

    /// Acts on what was found under the pointer.
    pub fn receive(&mut self, answer: PickResult) {
        let Self { document, tools, .. } = self;
        // The files may have been reloaded since, and the parts' numbers with them.
        if !answer.query.stage.has_parts_of(&document.stage) {
            return;
        }
        // A right click on the selection means it, even behind glass.
        let is_selected = |hit: &&Hit| document.stage.selection.contains(&hit.part);
        let chosen =
            answer.showing().find(is_selected).filter(|_| answer.query.purpose == Purpose::Menu);
        let nearest = chosen.or(answer.showing().next()).copied();
        if answer.query.purpose == Purpose::Menu {
            tools.pointed = Some(answer.clone());
        }
        match (answer.query.purpose, nearest, &mut tools.ruler) {
            (Purpose::Aim(aim), ..) => {
                // Balloons come several at a time.
                if self.apply_aim(aim, &answer) && aim != Aim::Balloon {
                    self.tools.aim = None;
                }
            }
            (Purpose::BalloonAll, ..) => {
                document.stage.style.notes.extend(answer.balloons);
                tools.aim = None;
            }
            (Purpose::Inspect, ..) => tools.inspection = Some(answer),
            (Purpose::Focus, Some(hit), _) => document.navigate(|it| it.focus(hit.position)),
            (Purpose::Focus, None, _) => self.execute(Command::Fit),
            (Purpose::Measure, _, Some(ruler)) => {
                let made = answer.snap.and_then(|snap| ruler.click(snap, answer.finding));
                made.into_iter().for_each(|it| document.stage.add_dimension(it));
            }
            (Purpose::Measure, ..) => {}
            (Purpose::Menu, Some(hit), _) if !document.stage.selection.contains(&hit.part) => {
                tools.reveals = Some(hit.part);
                document.stage.select(document.tree.body_of(hit.part), false);
            }
            (Purpose::Menu, ..) => {}
            (Purpose::AddToSelection, ..) => {
                tools.reveals = nearest.map(|hit| hit.part);
                document
                    .stage
                    .select(tools.reveals.map_or(&[], |it| document.tree.body_of(it)), true);
            }
            (Purpose::Select, ..) => {
                tools.reveals = next_part(&answer, tools.clicked.as_ref(), document);
                document
                    .stage
                    .select(tools.reveals.map_or(&[], |it| document.tree.body_of(it)), false);
                tools.clicked = nearest.map(|_| answer.query);
            }
        }
    }
}

pub fn is_z_up(stage: &Stage) -> bool {
    stage.camera.up.abs().max_position() == 2
}

/// How many layers are taken from the front.
pub fn peel_depth(transparency: &Transparency) -> u32 {
    transparency.only_layer.map_or(transparency.skip_layers, |layer| layer - 1)
}

pub fn peel(transparency: &mut Transparency, change: impl FnOnce(u32) -> u32) {
    let depth = change(peel_depth(transparency));
    match &mut transparency.only_layer {
        Some(layer) => *layer = depth.saturating_add(1),
        None => transparency.skip_layers = depth,
    }
}

/// The nearest part that shows; after a click on the same spot, the one behind the selection.
fn next_part(
    click: &PickResult,
    last_click: Option<&PickRequest>,
    document: &Document,
) -> Option<usize> {
    let stage = &document.stage;
    const SAME_SPOT: u32 = 3;
    let is_again = last_click.is_some_and(|last| {
        let mut sides = last.pixel.into_iter().zip(click.query.pixel);
        last.is_still_in_place(stage) && sides.all(|(a, b)| a.abs_diff(b) <= SAME_SPOT)
    });
    document.next_body(&click.hits, is_again)
}
