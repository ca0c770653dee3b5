//! A scene at the time that its style names.

use std::borrow::Cow;
use std::sync::Arc;

use glam::{DAffine3, DVec3};
use rustc_hash::{FxHashMap, FxHashSet};

use super::clip::Animation;
use super::rig::{Bend, Binding, Lamp, Moment, Rig};
use super::{Camera, Mesh, Part, Projection, Scene, Style};
use crate::cache::address;
use crate::error::{Error, Result};

impl Scene {
    /// The clips of its models.
    pub fn animations(&self) -> Vec<Animation> {
        let mut all = Vec::<Animation>::new();
        for clip in rigs(&self.parts).flat_map(|it| &it.clips) {
            match all.iter_mut().find(|it| it.name == clip.about.name) {
                Some(known) => known.seconds = known.seconds.max(clip.about.seconds),
                None => all.push(clip.about.clone()),
            }
        }
        all
    }

    /// Moves and bends the parts to the style's `time` and `animation`.
    ///
    /// Every function that takes a scene does so on a copy. Doing it here first saves that work,
    /// and keeps a bent mesh for as long as it does not change.
    ///
    /// # Errors
    /// [`Error::Invalid`] if no model has the clip, or the pose has values that cannot be drawn.
    pub fn pose(&mut self) -> Result<()> {
        pose(&self.style, &mut self.parts)
    }

    /// With no time stated, the parts stay as they are.
    pub(crate) fn posed(&self) -> Result<Cow<'_, Self>> {
        if !self.style.states_time() {
            return Ok(Cow::Borrowed(self));
        }
        check(&self.style, &self.parts)?;
        let mut scene = Cow::Borrowed(self);
        if !is_posed(&self.style, &self.parts) {
            scene.to_mut().pose()?;
        }
        Ok(scene)
    }
}

/// The name of the first clip that `style` plays or would play.
#[cfg(any(feature = "viewer", web))]
pub(crate) fn chosen<'a>(style: &Style, parts: &'a [Part]) -> Option<&'a str> {
    rigs(parts).find_map(|rig| Some(&*rig.clips[clip_of(rig, style)?].about.name))
}

/// The length of the clips that `style` plays or would play, if there are any.
pub(crate) fn duration(style: &Style, parts: &[Part]) -> Option<f64> {
    let lengths = rigs(parts).filter_map(|rig| Some(rig.clips[clip_of(rig, style)?].about.seconds));
    lengths.reduce(f64::max)
}

pub(crate) fn is_posed(style: &Style, parts: &[Part]) -> bool {
    let mut moments = Moments::default();
    parts
        .iter()
        .filter_map(|it| it.binding.as_ref())
        .all(|it| it.moment == moments.of(&it.rig, style))
}

pub(crate) fn pose(style: &Style, parts: &mut [Part]) -> Result<()> {
    check(style, parts)?;
    let (mut moments, mut poses) = (Moments::default(), FxHashMap::default());
    // The last mesh that each bender made, which its other instances share.
    let mut bent = FxHashMap::<*const (), (Arc<Bend>, Arc<Mesh>)>::default();
    for Part { binding, mesh, world_from_model, name, .. } in parts {
        let Some(binding) = binding else { continue };
        let moment = moments.of(&binding.rig, style);
        if binding.moment == moment {
            continue;
        }
        let own = Arc::make_mut(binding);
        let pose = poses.entry(address(&own.rig)).or_insert_with(|| own.rig.pose(moment));
        let wanted = own.bender.as_ref().map(|bender| (bender, own.bend_in(pose)));
        if let Some((bender, bend)) = wanted.filter(|it| own.bend.as_deref() != Some(&it.1)) {
            let key = Arc::as_ptr(bender).cast();
            if bent.get(&key).is_none_or(|it| *it.0 != bend || it.1.smoothing != mesh.smoothing) {
                let made =
                    bender.bent(&bend).map_err(|it| Error::Invalid(format!("{name:?}: {it}")))?;
                let made = Mesh { smoothing: mesh.smoothing, ..made };
                bent.insert(key, (Arc::new(bend), Arc::new(made)));
            }
            (own.bend, *mesh) = (Some(bent[&key].0.clone()), bent[&key].1.clone());
        }
        own.world_from_file = own.placement(*world_from_model);
        let node =
            if own.skin.is_some() { DAffine3::IDENTITY } else { pose.file_from_place[own.place] };
        (own.moment, own.file_from_model) = (moment, node * own.instance);
        *world_from_model = own.world_from_file * own.file_from_model;
    }
    Ok(())
}

fn check(style: &Style, parts: &[Part]) -> Result<()> {
    if let Some(time) = style.time.filter(|it| !it.is_finite()) {
        return Err(Error::Invalid(format!("`time` must be a number of seconds, not {time}")));
    }
    match style.animation.as_ref().filter(|_| duration(style, parts).is_none()) {
        Some(name) => {
            let names = rigs(parts).flat_map(|it| &it.clips).map(|it| &it.about.name);
            Err(unknown("animation", name, names))
        }
        None => Ok(()),
    }
}

fn unknown<'a>(kind: &str, name: &str, known: impl Iterator<Item = &'a String>) -> Error {
    let known = Vec::from_iter(known.take(20).map(|it| format!("{it:?}"))).join(", ");
    let known = if known.is_empty() { "none" } else { &known };
    Error::Invalid(format!("there is no {kind} {name:?}: the model has {known}"))
}

fn rigs(parts: &[Part]) -> impl Iterator<Item = &Rig> {
    let mut seen = FxHashSet::default();
    let all = parts.iter().filter_map(|it| it.binding.as_ref()).map(|it| &it.rig);
    all.filter(move |it| seen.insert(address(it))).map(|it| &**it)
}

/// By its name, or else by its number.
fn clip_of(rig: &Rig, style: &Style) -> Option<usize> {
    let name = style.animation.as_deref();
    let by_name = rig.clips.iter().position(|it| name.is_none_or(|name| it.about.name == name));
    by_name.or_else(|| {
        rig.clips.iter().position(|it| name.and_then(|it| it.parse().ok()) == Some(it.number))
    })
}

/// The moment that a style names in each rig.
#[derive(Default)]
struct Moments(FxHashMap<usize, Moment>);

impl Moments {
    fn of(&mut self, rig: &Arc<Rig>, style: &Style) -> Moment {
        let time = style.time.or(style.animation.as_ref().map(|_| 0.0))?;
        *self.0.entry(address(rig)).or_insert_with(|| Some((clip_of(rig, style)?, time)))
    }
}

/// Each copy of each model, with its places in the world, and the scale that the scene gives it.
fn models(parts: &[Part]) -> impl Iterator<Item = (&Rig, Vec<DAffine3>, f64)> {
    let mut seen = FxHashSet::default();
    let bound = parts.iter().filter_map(|part| Some((part, part.binding.as_deref()?)));
    bound.filter(move |(part, it)| seen.insert((address(&it.rig), part.lineage.object))).map(
        |(part, own): (_, &Binding)| {
            let world_from_file = own.placement(part.world_from_model);
            let places = own.rig.pose(own.moment).file_from_place;
            let scale = world_from_file.matrix3.determinant().abs().cbrt();
            (&*own.rig, places.into_iter().map(|it| world_from_file * it).collect(), scale)
        },
    )
}

/// The camera of a model that has this `name`, or this number. It looks at the depth of `middle`, and
/// has the scene's `up` unless it is rolled.
pub(crate) fn camera(name: &str, parts: &[Part], middle: DVec3, up: DVec3) -> Result<Camera> {
    let mut all = Vec::new();
    for (rig, places, scale) in models(parts) {
        all.extend(
            rig.cameras.iter().map(|(names, place, it)| (names, places[*place], *it, scale)),
        );
    }
    let named = |name: &str| all.iter().find(|it| it.0.iter().any(|own| own == name));
    let Some(&(_, place, mut camera, scale)) =
        named(name).or_else(|| named(&format!("camera {name}")))
    else {
        return Err(unknown("camera", name, all.iter().map(|it| &it.0[0])));
    };
    if let Projection::Orthographic { height: Some(height) } = &mut camera.projection {
        *height *= scale;
    }
    [&mut camera.near, &mut camera.far].into_iter().flatten().for_each(|it| *it *= scale);
    let (eye, forward) = (place.translation, (-place.z_axis).normalize_or(DVec3::NEG_Z));
    let depth = Some(forward.dot(middle - eye)).filter(|&it| it > 1e-6 * middle.distance(eye));
    let (at, own) = (eye + forward * depth.unwrap_or(scale), place.y_axis.normalize_or(DVec3::Y));
    let is_level = forward
        .cross(up)
        .normalize_or_zero()
        .abs_diff_eq(forward.cross(own).normalize_or_zero(), 1e-5);
    Ok(Camera { eye: Some(eye), at: Some(at), up: if is_level { up } else { own }, ..camera })
}

pub(crate) fn lamps(parts: &[Part]) -> Vec<Lamp> {
    let mut all = Vec::new();
    for (rig, places, scale) in models(parts) {
        all.extend(rig.lamps.iter().map(|&(place, lamp)| Lamp {
            color: lamp.color * lamp.position.map_or(1.0, |_| (scale * scale).min(1e18) as f32),
            position: lamp.position.map(|_| places[place].translation),
            direction: (-places[place].z_axis).normalize_or(DVec3::NEG_Z),
            range: lamp.range * scale,
            ..lamp
        }));
    }
    all
}

/// What of the style's clip is not shown.
pub(crate) fn warning(style: &Style, parts: &[Part]) -> Option<String> {
    if !style.states_time() {
        return None;
    }
    let clips = rigs(parts).filter_map(|rig| Some(rig.clips[clip_of(rig, style)?].unplayed));
    match clips.reduce(|a, b| a + b) {
        None => Some("`time` changes nothing: no model has an animation".into()),
        Some(0) => None,
        Some(count) => Some(format!(
            "{count} of the animation's channels are not played: only those of nodes, skins and morph targets are"
        )),
    }
}
