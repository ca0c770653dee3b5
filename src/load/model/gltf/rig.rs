//! Animations, cameras and lights. They are read last, since a model can be drawn without them.

use std::collections::BTreeMap;
use std::collections::hash_map::Entry;
use std::f32::consts::PI;
use std::sync::Arc;

use glam::{DAffine3, DVec3, Vec3};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::accessor::Accessor;
use super::buffers::Buffers;
use super::json::{self, Whole};
use super::materials::BoundMaterial;
use super::nodes::{self, Placement};
use super::parts::Origin;
use super::{pose, primitive};
use crate::load::model::context::ReadContext;
use crate::load::parse_error::{ParseError, Parsed, quoted, refuse};
use crate::scene::clip::{Animation, Channel, Clip, Easing, Property};
use crate::scene::rig::{Bend, Bender, Binding, Lamp, Rig};
use crate::scene::{Camera, Part, Projection};

/// Gives `parts`, which have these `origins`, their rig if the file has any use for one.
pub(super) fn attach(
    parts: &mut [Part],
    origins: &[Origin],
    placements: &[Placement],
    materials: &BTreeMap<Whole, BoundMaterial>,
    buffers: &Buffers,
    context: &mut ReadContext,
) -> Parsed<()> {
    let (document, mut rig) = (buffers.document, Rig::default());
    for (index, json) in document.animations.iter().enumerate() {
        match clip(index, json, buffers) {
            Ok(clip) => rig.clips.push(clip),
            Err(fault) => context.warn(format!("animation {index} is left out: {fault}")),
        }
    }
    for (place, placement) in placements.iter().enumerate() {
        if let Err(fault) = add_fixtures(&mut rig, place, placement, document) {
            context.warn(format!(
                "the camera or light of node {} is left out: {fault}",
                placement.node
            ));
        }
    }
    if rig.clips.is_empty() && rig.cameras.is_empty() && rig.lamps.is_empty() {
        return Ok(());
    }
    let skins = add_nodes(&mut rig, origins, placements, buffers)?;
    buffers.budget.spend(parts.len(), size_of::<Binding>())?;
    let channels = rig.clips.iter().flat_map(|it| &it.channels);
    let morphed = FxHashSet::from_iter(
        channels.filter(|it| it.property == Property::Weights).map(|it| it.node),
    );
    let (rig, mut benders) = (Arc::new(rig), FxHashMap::<_, Arc<dyn Bender>>::default());
    let (rest, mut bindings) = (rig.pose(None), Vec::<Arc<Binding>>::new());
    for (part, &Origin { place, mesh, primitive, instance, skin }) in parts.iter().zip(origins) {
        let mut binding = Binding {
            rig: rig.clone(),
            place,
            instance,
            skin: skin.map(|it| skins[&it]),
            bender: None,
            rest: part.mesh.clone(),
            world_from_file: DAffine3::IDENTITY,
            moment: None,
            file_from_model: part.world_from_model,
            bend: None,
        };
        let json = &document.meshes[mesh.0].primitives[primitive];
        let is_morphed = !json.targets.is_empty() && morphed.contains(&placements[place].node);
        if !rig.clips.is_empty() && (skin.is_some() || is_morphed) {
            let key = (mesh, primitive, skin.is_some());
            if let Entry::Vacant(entry) = benders.entry(key) {
                let morph_weights = vec![1.0; json.targets.len()];
                let all = Bend { morph_weights, joints: skin.map(|_| vec![]), is_mirrored: false };
                let bound = BoundMaterial::of(json, materials);
                let made = primitive::bender(json, &bound, &all, buffers, context);
                entry.insert(made.map_err(|it| it.within(format_args!("mesh {}", mesh.0)))?);
            }
            let bend = binding.bend_in(&rest);
            let last = bindings.last().and_then(|it| it.bend.clone()).filter(|it| **it == bend);
            buffers.budget.spend(bend.joints.iter().flatten().count(), size_of::<DAffine3>())?;
            (binding.bender, binding.bend) =
                (benders.get(&key).cloned(), last.or(Some(bend.into())));
        }
        bindings.push(Arc::new(binding));
    }
    parts.iter_mut().zip(bindings).for_each(|(part, it)| part.binding = Some(it));
    Ok(())
}

/// With their places and the skins that are used, whose numbers in the rig it gives.
fn add_nodes(
    rig: &mut Rig,
    origins: &[Origin],
    placements: &[Placement],
    buffers: &Buffers,
) -> Parsed<BTreeMap<Whole, usize>> {
    let (document, mut skins) = (buffers.document, BTreeMap::new());
    for node in &document.nodes {
        let of_mesh = node.mesh.and_then(|it| document.meshes.get(it.0)).map(|it| &it.weights);
        let weights = node.weights.as_ref().or(of_mesh).cloned().unwrap_or_default();
        buffers.budget.spend(weights.len(), size_of::<f64>())?;
        rig.nodes.push(nodes::rig_node(node, weights));
    }
    rig.places.extend(placements.iter().map(|it| (it.node, it.parent)));
    let mut place_of = Vec::new();
    for skin in origins.iter().filter_map(|it| it.skin) {
        if place_of.is_empty() {
            // A joint need not be in the scene.
            place_of.resize(document.nodes.len(), 0);
            for joint in nodes::all(document)? {
                place_of[joint.node] = rig.places.len();
                rig.places.push((joint.node, joint.parent.map(|it| it + placements.len())));
            }
        }
        if *skins.entry(skin).or_insert(rig.skins.len()) == rig.skins.len() {
            rig.skins.push(pose::joints(skin.of(&document.skins, "skin")?, &place_of, buffers)?);
        }
    }
    Ok(skins)
}

fn parsed<T: DeserializeOwned>(json: &Value) -> Parsed<T> {
    T::deserialize(json).map_err(|error| ParseError::new(error.to_string()))
}

fn clip(index: usize, json: &Value, buffers: &Buffers) -> Parsed<Clip> {
    let json::Animation { name, channels: listed, samplers } = parsed(json)?;
    let (mut channels, mut seconds) = (Vec::new(), 0_f64);
    for json::Channel { sampler, target } in &listed {
        let sampler = sampler.of(&samplers, "sampler")?;
        let times = numbers(sampler.input, buffers)?;
        if times.is_empty() || !times.is_sorted() {
            refuse!("the times in accessor {} must rise, and there must be one", sampler.input.0);
        }
        seconds = seconds.max(times[times.len() - 1]);
        let (property, width) = match target.path.as_str() {
            "translation" => (Property::Translation, 3),
            "rotation" => (Property::Rotation, 4),
            "scale" => (Property::Scale, 3),
            "weights" => (Property::Weights, 0),
            _ => continue,
        };
        let Some(node) = target.node else { continue };
        node.of(&buffers.document.nodes, "node")?;
        let easing = match sampler.interpolation.as_deref().unwrap_or("LINEAR") {
            "STEP" => Easing::Step,
            "LINEAR" => Easing::Linear,
            "CUBICSPLINE" => Easing::Cubic,
            other => refuse!("{} is not one of glTF's interpolations", quoted(other)),
        };
        let values = numbers(sampler.output, buffers)?;
        let slots = times.len() * if easing == Easing::Cubic { 3 } else { 1 };
        if values.len() % slots != 0 || width > 0 && values.len() != slots * width {
            refuse!(
                "accessor {} has {} numbers, which do not fit its {} keys",
                sampler.output.0,
                values.len(),
                times.len()
            );
        }
        channels.push(Channel { node: node.0, property, easing, times, values });
    }
    let name = name.filter(|it| !it.is_empty()).unwrap_or_else(|| format!("animation {index}"));
    // As it was typed: 0.1, and not the 32-bit number that is nearest to that.
    let seconds = (seconds as f32).to_string().parse().unwrap_or(seconds);
    Ok(Clip {
        about: Animation { name, seconds },
        number: index,
        unplayed: listed.len() - channels.len(),
        channels,
    })
}

fn numbers(index: Whole, buffers: &Buffers) -> Parsed<Vec<f64>> {
    let accessor = Accessor::open(index, buffers)?;
    buffers.budget.spend(accessor.count, accessor.width * size_of::<f64>())?;
    let elements = (0..accessor.count).map(|it| accessor.get::<4>(it));
    let all = Vec::from_iter(elements.flat_map(|it| it.into_iter().take(accessor.width)));
    if !all.iter().all(|it| it.is_finite()) {
        refuse!("accessor {} holds NaN or infinity", index.0);
    }
    Ok(all)
}

/// A node's camera and its light.
fn add_fixtures(
    rig: &mut Rig,
    place: usize,
    placement: &Placement,
    document: &json::Root,
) -> Parsed<()> {
    let node = &document.nodes[placement.node];
    if let Some(index) = node.camera.as_deref().map(parsed::<Whole>).transpose()? {
        let json::Camera { name, perspective, orthographic } =
            parsed(index.of(&document.cameras, "camera")?)?;
        let (projection, lens) = match (perspective, orthographic) {
            (Some(it), _) => (Projection::Perspective { fovy: it.yfov.to_degrees() }, it),
            (_, Some(it)) => (Projection::Orthographic { height: Some(2.0 * it.ymag.abs()) }, it),
            _ => refuse!("camera {} has no projection", index.0),
        };
        let camera = Camera { projection, near: lens.znear, far: lens.zfar, ..Camera::default() };
        let names = [node.name.clone(), name, Some(format!("camera {}", index.0))];
        rig.cameras.push((
            names.into_iter().flatten().filter(|it| !it.is_empty()).collect(),
            place,
            camera,
        ));
    }
    if let Some(json) = node.extensions.light.as_deref().filter(|_| placement.is_visible) {
        let (index, lights) = (
            parsed::<Whole>(&json["light"])?,
            &document.extensions["KHR_lights_punctual"]["lights"],
        );
        let light: json::Light =
            parsed(index.of(lights.as_array().map_or(&[], |it| &it[..]), "light")?)?;
        let angles = [
            light.spot.inner_cone_angle,
            light.spot.outer_cone_angle.unwrap_or(std::f64::consts::FRAC_PI_4),
        ];
        let lamp = Lamp {
            // One lux is an irradiance of 1, as in Khronos' viewer.
            color: (Vec3::from(light.color.unwrap_or([1.0; 3])) * light.intensity.unwrap_or(1.0)
                / PI)
                .clamp(Vec3::ZERO, Vec3::splat(1e18)),
            position: (light.kind != "directional").then_some(DVec3::ZERO),
            direction: DVec3::NEG_Z,
            range: light.range.filter(|&it| it > 0.0).unwrap_or(f64::INFINITY),
            cone: (light.kind == "spot").then(|| angles.map(f64::cos)),
        };
        rig.lamps.push((place, lamp));
    }
    Ok(())
}
