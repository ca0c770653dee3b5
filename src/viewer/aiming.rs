//! What is done at a place on the model: a section is put there, it is looked at, or it gets a note.

use glam::{DVec2, DVec3, UVec2};

use super::command::Aim;
use super::probe::PickResult;
use super::state::State;
use crate::cpu::Picker;
use crate::derived;
use crate::document::{Lens, Stage};
use crate::measuring::{Feature, Snap};
use crate::renderer::{Engine, Renderer};
use crate::scene::{Note, Scene, Section};

/// From a new note's point to its label, in heights of the picture.
const LEADER: f64 = 0.11;

impl Aim {
    pub fn prompt(self) -> &'static str {
        match self {
            Self::Section => "Click a flat face to cut there, or a hole to cut through its axis.",
            Self::LookAt => "Click a flat face or a circle to look square at it.",
            Self::Note => "Click where the note is to point.",
            Self::Balloon => "Click a part to give it its number.",
        }
    }

    /// Whether it can be done at what `answer` has found.
    pub fn suits(self, answer: &PickResult) -> bool {
        match self {
            Self::Section | Self::LookAt => answer.snap.as_ref().and_then(direction_of).is_some(),
            Self::Note | Self::Balloon => answer.showing().next().is_some(),
        }
    }
}

/// A face's point and normal, or a circle's centre and axis; and whether it is the latter.
fn direction_of(snap: &Snap) -> Option<(DVec3, DVec3, bool)> {
    match snap.feature {
        Feature::Face { normal, .. } => Some((snap.point, normal, false)),
        Feature::Arc(it) | Feature::Center(it) | Feature::Wall(it) => {
            Some((it.center, it.axis, true))
        }
        _ => None,
    }
}

/// `direction` without the rounding that keeps it off an axis.
fn tidied(direction: DVec3) -> DVec3 {
    direction.map(|it| if it.abs() < 1e-6 { 0.0 } else { it }).normalize()
}

impl State {
    /// Tells whether it could be done.
    pub fn apply_aim(&mut self, aim: Aim, answer: &PickResult) -> bool {
        let done = match aim {
            Aim::Section | Aim::LookAt => answer.snap.and_then(|snap| self.face(aim, &snap)),
            Aim::Note | Aim::Balloon => self.add_note(aim, answer),
        };
        done.is_some()
    }

    fn face(&mut self, aim: Aim, snap: &Snap) -> Option<()> {
        let (Self { document, tools, .. }, (point, direction, is_axis)) =
            (self, direction_of(snap)?);
        let point = point + document.shift_of(snap.part, document.stage.style.explode);
        let camera = document.stage.camera;
        let back = (camera.eye? - camera.at?).normalize();
        let towards_eye = |it: DVec3| tidied(if it.dot(back) < 0.0 { -it } else { it });
        if aim == Aim::LookAt {
            let normal = if is_axis { towards_eye(direction) } else { tidied(direction) };
            document.navigate(|camera| camera.look_against(point, normal));
            return Some(());
        }
        // Of the planes through an axis: one along the model's axes if there is such, and else the
        // one that faces the eye.
        let square = DVec3::AXES.into_iter().filter(|it| it.dot(direction).abs() < 1e-6);
        let square = square.max_by(|a, b| a.dot(back).abs().total_cmp(&b.dot(back).abs()));
        let facing =
            || back.reject_from(direction).normalize_or(direction.any_orthonormal_vector());
        let normal =
            if is_axis { towards_eye(square.unwrap_or_else(facing)) } else { tidied(direction) };
        let stage = &mut document.stage;
        let section =
            stage.section.get_or_insert(Section { caps: true, ..Section::new(point, normal) });
        tools.plane = tools.plane.min(section.planes().count() - 1);
        section.set_plane(tools.plane, point, normal);
        stage.style.overlaps.get_or_insert(true);
        Some(())
    }

    fn add_note(&mut self, aim: Aim, answer: &PickResult) -> Option<()> {
        let Self { document, tools, .. } = self;
        // What is solid comes before the glass in front of it.
        let hit = answer.showing().max_by(|a, b| a.share.total_cmp(&b.share))?;
        let lens = Lens::new(&document.stage.camera, document.stage.image.aspect());
        let (place, aspect) = (lens.place_of(hit.position)?, document.stage.image.aspect());
        let way = DVec2::new(place.x.signum(), if place.y < -0.3 { -1.0 } else { 1.0 });
        let label = (place + way * DVec2::new(1.0 / aspect, 1.0) * 2.0 * LEADER)
            .clamp(DVec2::splat(-0.85), DVec2::splat(0.85));
        let note = Note {
            text: (aim == Aim::Note).then(|| document.stage.parts()[hit.part].name.clone()),
            point: (hit.position - document.shift_of(hit.part, document.stage.style.explode))
                .into(),
            offset: (lens.point_beside(label, hit.position) - hit.position).into(),
            part: Some(hit.part),
        };
        tools.new_note = note.text.is_some().then_some(document.stage.style.notes.len());
        document.stage.style.notes.push(note);
        Some(())
    }
}

/// A balloon for each item that shows and has none, where `--balloons` would put it.
pub fn balloons(stage: &Stage, picker: &mut Picker, scene: &Scene) -> Vec<Note> {
    let (mut figure, lens) = (stage.scene(), Lens::new(&stage.camera, stage.image.aspect()));
    let written = figure.style.notes.clone();
    figure.style.drop_figure();
    (figure.style.balloons, figure.style.notes, figure.image.dpi) = (true, written, None);
    let drawn =
        Renderer::with_options(&Engine::Raster.into()).and_then(|mut it| it.render(&figure));
    let (placed, size) = (scene.placed_parts(), UVec2::from(stage.image.size).as_dvec2());
    let annotations = drawn.map(|it| it.report.annotations).unwrap_or_default();
    let mut own = Vec::from_iter(annotations.into_iter().filter(|it| it.anchor.is_some()));
    let is_there = |anchor: [i32; 2]| {
        let mut points = figure.style.notes.iter().filter_map(|it| {
            lens.place_of(it.placed(|part| derived::shift(&scene.parts, &placed, part))[0])
        });
        points.any(|it| {
            ((it * DVec2::new(1.0, -1.0) + 1.0) / 2.0 * size).floor().as_ivec2() == anchor.into()
        })
    };
    own.retain(|it| !it.anchor.is_some_and(is_there));
    let note = |written: crate::Annotation| {
        let ([x, y], [left, top, right, bottom]) = (written.anchor?, written.bounds.map(f64::from));
        let hits = picker.pick(scene, x as u32, y as u32).ok()?;
        let hit =
            hits.iter().find(|it| Some(&scene.parts[it.part].name) == written.part.as_ref())?;
        let place = (DVec2::new(left + right, top + bottom) / size - 1.0) * DVec2::new(1.0, -1.0);
        Some(Note {
            text: None,
            point: (hit.position - derived::shift(&scene.parts, &placed, hit.part)).into(),
            offset: (lens.point_beside(place, hit.position) - hit.position).into(),
            part: Some(hit.part),
        })
    };
    own.into_iter().filter_map(note).collect()
}
