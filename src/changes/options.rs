//! Comparing two scenes that may come from files of different names and formats.

use std::borrow::Cow;
use std::f64::consts::FRAC_PI_2;

use glam::{DAffine3, DVec3};

use super::change::amount;
use super::matching::{Differences, Materials};
use super::{Record, SceneDiff, illustration, visibility};
use crate::derived::selection;
use crate::error::{Error, Result};
use crate::load::Loaded;
use crate::scene::{Bounds, Camera, Scene, Unit, Viewpoint};
use crate::timing::timed;

/// How two scenes are compared.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct DiffOptions {
    /// The least distance that counts, in the model's units. By default it is 0.005 mm between
    /// STEP solids, and between meshes the rounding of each body's own coordinates.
    pub precision: Option<f64>,
    origins: [Origin; 2],
}

/// What a scene owes to its file, and not to its model.
#[derive(Clone, Debug, Default, PartialEq)]
struct Origin {
    /// What has no name of its own is called after its file.
    stem: Option<String>,
    /// If it is one model, with no scene file.
    format: Option<&'static str>,
    unit: Option<Unit>,
    camera: Camera,
}

impl Origin {
    fn of(loaded: &Loaded) -> Self {
        let stem = loaded.files.first().and_then(|path| path.file_stem());
        let view = loaded.is_cad.then_some(Viewpoint::ISO);
        Self {
            stem: stem.map(|it| it.to_string_lossy().into()),
            format: loaded.format,
            unit: loaded.unit,
            camera: Camera { up: loaded.implied_up(), view, ..Camera::default() },
        }
    }
}

impl DiffOptions {
    /// For scenes that were loaded as `old` and `new`; `None` for one that was built in code. Their
    /// files' names are then no change, nor are their formats' cameras, units and finishes.
    pub fn of(old: Option<&Loaded>, new: Option<&Loaded>) -> Self {
        Self {
            precision: None,
            origins: [old, new].map(|it| it.map(Origin::of).unwrap_or_default()),
        }
    }

    /// Compares two scenes, body by body.
    ///
    /// # Errors
    /// [`Error::Invalid`] if either holds a value that cannot be drawn, or `precision` is negative.
    pub fn compare(&self, old: &Scene, new: &Scene) -> Result<SceneDiff> {
        if let Some(precision) = self.precision.filter(|it| !(0.0..f64::INFINITY).contains(it)) {
            return Err(Error::Invalid(format!("`precision` must be 0 or more, not {precision}")));
        }
        let (mut scenes, mut notes) = posed_pair(old, new)?;
        if (old.style.time, &old.style.animation) != (new.style.time, &new.style.animation) {
            // The picture has the new settings, which must not pose the old parts.
            scenes[0].to_mut().parts.iter_mut().for_each(|it| it.binding = None);
        }
        let unit = self.reconcile(&mut scenes, &mut notes);
        let [old, new] = [&*scenes[0], &*scenes[1]];
        let [before, after] = timed("record", || self.records([old, new]))?;
        let materials = match self.origins.each_ref().map(|it| it.format) {
            [Some(a), Some(b)] if a != b && [a, b].contains(&"STL") => Materials::None,
            [Some(a), Some(b)] if a != b => Materials::Colors,
            _ => Materials::All,
        };
        let Differences {
            mut changes, renamed, coarseness, forgave_materials, lone_fields, ..
        } = timed("compare", || after.differences_from(&before, self.precision, materials));
        changes.iter_mut().for_each(|change| change.unit = unit);
        notes.extend(coarseness.map(|most| {
            let most = amount(most, 1, unit);
            format!(
                "a mesh was judged against a solid by its own coarseness, which is up to {most}"
            )
        }));
        notes.extend(forgave_materials.then(|| match materials {
            Materials::None => "materials were not compared, as STL has none".into(),
            _ => "of the materials only colours were compared, as the formats differ".into(),
        }));
        for (names, which) in
            lone_fields.into_iter().zip(["old", "new"]).filter(|it| !it.0.is_empty())
        {
            let names = super::one_line(&Vec::from_iter(names).join(", "));
            notes
                .push(format!("fields that only the {which} model has were not compared: {names}"));
        }
        if !(new.style.hide.is_empty() && new.style.only.is_empty()) {
            let unknown = selection::apply(&new.style, &mut [&old.parts[..], &new.parts].concat());
            notes.extend(unknown.err().map(|error| error.to_string()));
        }
        let (mut illustration, sides) =
            timed("illustrate", || illustration::of([(old, &before), (new, &after)], &mut changes));
        // The outlines must fit its picture, which always has a viewpoint.
        let stated = illustration.camera.view;
        illustration.camera.view = stated.or(Some(Viewpoint::ISO));
        visibility::rank(&mut changes, &illustration, [&before, &after], None);
        illustration.camera.view = stated;
        Ok(SceneDiff { changes, renamed, notes, illustration, sides, unit })
    }

    /// Gives the two one unit, which it returns, and one default camera.
    fn reconcile(&self, scenes: &mut [Cow<Scene>; 2], notes: &mut Vec<String>) -> Option<Unit> {
        let [old, new] = &self.origins;
        let (mut unit, mut leader) = (new.unit.or(old.unit), 1);
        if let Some((a, b)) = old.unit.zip(new.unit).filter(|(a, b)| a != b)
            && old.format.and(new.format).is_some()
        {
            leader = usize::from(b.millimetres() < a.millimetres());
            let [to, from] = if leader == 1 { [b, a] } else { [a, b] };
            let ups = [1 - leader, leader].map(|side| self.origins[side].camera.up);
            let target = scenes[leader].bounds();
            let is_turned = convert(
                scenes[1 - leader].to_mut(),
                from.millimetres() / to.millimetres(),
                ups,
                target,
            );
            let (which, axes) = (
                ["new", "old"][leader],
                if is_turned { ", and turned from y up to z up" } else { "" },
            );
            notes.push(format!("the {which} model was converted from {from} to {to}{axes}"));
            unit = Some(to);
        }
        let [own, led] =
            [1 - leader, leader].map(|side| (scenes[side].camera, self.origins[side].camera));
        if own.1 != led.1 {
            let camera = &mut scenes[1 - leader].to_mut().camera;
            if [own, led].iter().all(|(stated, implied)| stated.up == implied.up) {
                camera.up = led.0.up;
            }
            if [own, led].iter().all(|(stated, implied)| stated.view == implied.view) {
                camera.view = led.0.view;
            }
        }
        unit
    }

    fn records(&self, scenes: [&Scene; 2]) -> Result<[Record; 2]> {
        let [old, new] = &self.origins;
        let bodies = scenes.map(|it| Vec::from_iter(it.tree().bodies().map(|it| it.parts.clone())));
        // These formats often hold a whole assembly as one nameless mesh.
        let is_one_mesh =
            |side: usize| bodies[side].len() == 1 && self.origins[side].unit.is_none();
        let is_merged =
            old.format.zip(new.format).is_some_and(|(a, b)| a != b) && (0..2).any(is_one_mesh);
        let record = |side: usize| match is_merged {
            true => Record::of_bodies(scenes[side], [bodies[side].concat()].into_iter()),
            false => Record::of_bodies(scenes[side], bodies[side].iter().cloned()),
        };
        let (before, after) = rayon::join(|| record(0), || record(1));
        let (mut before, mut after) = (before?, after?);
        if let (true, [was], [is]) = (is_merged, &mut before.bodies[..], &mut after.bodies[..]) {
            if bodies[1].len() > 1 {
                (is.path, is.instances) =
                    (Vec::from_iter(new.stem.clone().or(Some("model".into()))), vec![]);
            }
            (was.path, was.instances) = (is.path.clone(), is.instances.clone());
        }
        if let Some((from, to)) = old.stem.as_ref().zip(new.stem.as_ref())
            && !after.bodies.iter().any(|body| body.path.contains(from))
            && after.bodies.iter().any(|body| body.path.contains(to))
        {
            let names = before.bodies.iter_mut().flat_map(|body| &mut body.path);
            names.filter(|name| *name == from).for_each(|name| name.clone_from(to));
        }
        Ok([before, after])
    }
}

/// Scales `scene`, and turns it from one up axis to the other if that lays it nearer to `target`:
/// some writers of glTF do so and some do not. Tells whether it was turned.
fn convert(scene: &mut Scene, factor: f64, [from, to]: [DVec3; 2], target: Option<Bounds>) -> bool {
    let scaled = DAffine3::from_scale(DVec3::splat(factor));
    let axis = from.cross(to).try_normalize();
    let turned = axis.map_or(scaled, |axis| DAffine3::from_axis_angle(axis, FRAC_PI_2) * scaled);
    let misfit = |transform: &DAffine3| {
        let (own, target) = (scene.bounds()?.transformed(transform), target?);
        Some(own.min.distance(target.min) + own.max.distance(target.max))
    };
    // Where the boxes cannot tell, the file is taken to keep to its format.
    let slack = target.map_or(0.0, |it| 1e-2 * it.size().length());
    let is_turned = axis.is_some() && misfit(&turned) <= misfit(&scaled).map(|it| it + slack);
    for part in &mut scene.parts {
        part.world_from_model = if is_turned { turned } else { scaled } * part.world_from_model;
    }
    is_turned
}

/// Where only one has the clip, the other stays at rest, and a note says so.
fn posed_pair<'a>(old: &'a Scene, new: &'a Scene) -> Result<([Cow<'a, Scene>; 2], Vec<String>)> {
    let has_clip =
        [old, new].map(|it| crate::scene::posing::duration(&it.style, &it.parts).is_some());
    let name = new.style.animation.as_ref().filter(|_| old.style.animation == new.style.animation);
    let Some(name) = name.filter(|_| has_clip[0] != has_clip[1]) else {
        return Ok(([old.posed()?, new.posed()?], vec![]));
    };
    let mut scenes = [old.clone(), new.clone()];
    scenes[usize::from(has_clip[1])].pose()?;
    scenes.iter_mut().for_each(|it| (it.style.time, it.style.animation) = (None, None));
    let side = if has_clip[0] { "new" } else { "old" };
    Ok((
        scenes.map(Cow::Owned),
        vec![format!("the {side} model has no animation {name:?}, so it is at rest")],
    ))
}
