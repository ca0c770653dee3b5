//! The warning that a few far-off scraps make the model a speck.

use glam::DVec3;

use crate::scene::{Bounds, Part, Scene};

/// The primitives that tell where the model is.
const SAMPLE_SIZE: usize = 2000;
/// This share of them is taken as the model's core.
const CORE: f64 = 0.8;
/// What lies wholly beyond this many radii of the core is far off.
const FAR: f64 = 10.0;

/// `parts` are the user's `sources`, where the style of `scene` puts them.
pub fn warning(scene: &Scene, sources: &[Part], parts: &[Part]) -> Option<String> {
    if scene.camera.eye.is_some() {
        return None;
    }
    let shown = || parts.iter().filter(|part| part.visible && !part.is_guide());
    let total: usize = shown().map(|part| part.mesh.primitives.count()).sum();
    let (middle, radius) = core(shown(), total.div_ceil(SAMPLE_SIZE).max(1))?;

    let (mut near, mut all) = (None::<Bounds>, None::<Bounds>);
    let (mut far_count, mut far_size, mut far_parts) = (0, 0.0_f64, Vec::new());
    for (part, source) in parts.iter().zip(sources).filter(|it| it.0.visible && !it.0.is_guide()) {
        let Some(whole) = part.bounds() else { continue };
        all = Some(all.map_or(whole, |it| it.union(whole)));
        if whole.corners().iter().all(|it| it.distance(middle) <= FAR * radius) {
            near = Some(near.map_or(whole, |it| it.union(whole)));
            continue;
        }
        let before = far_count;
        for bounds in (0..part.mesh.primitives.count()).filter_map(|it| bounds_of(part, it)) {
            if middle.clamp(bounds.min, bounds.max).distance(middle) > FAR * radius {
                (far_count, far_size) = (far_count + 1, far_size.max(bounds.size().length()));
            } else {
                near = Some(near.map_or(bounds, |it| it.union(bounds)));
            }
        }
        if far_count - before == part.mesh.primitives.count() {
            far_parts.push(source);
        }
    }
    let (near, span) = (near?, all?.size().length());
    // Something large is scenery, and not a scrap.
    if near.size().length().max(far_size) * 8.0 > span {
        return None;
    }
    let in_parts: usize = far_parts.iter().map(|part| part.mesh.primitives.count()).sum();
    let advice = if in_parts == far_count && far_parts.len() <= 5 {
        let options: Vec<_> = far_parts.iter().map(|it| format!("--hide {:?}", it.name)).collect();
        format!("leave them out with {}", options.join(" "))
    } else {
        let (at, back) = (near.center(), scene.camera.default_direction());
        let [eye, at] = [at + back * near.size().length() * 2.0, at].map(|it| it.to_array());
        format!(
            "to leave them out of the picture, give a scene file beside the model with `camera = {{ eye = {eye:.4?}, at = {at:.4?} }}`"
        )
    };
    Some(format!(
        "the model is a speck, because {far_count} of its {total} triangles, lines and points lie \
         far from the rest; {advice}"
    ))
}

fn bounds_of(part: &Part, primitive: usize) -> Option<Bounds> {
    let (mesh, corners) = (&part.mesh, part.mesh.primitives.corners_each());
    let indices = &mesh.primitives.indices()[primitive * corners..][..corners];
    let positions = indices.iter().filter_map(|&index| mesh.positions.get(index as usize));
    Bounds::of_points(positions.map(|&it| part.world_from_model.transform_point3(it)))
}

/// The median place of every `step`th primitive, and the radius that holds most of them.
fn core<'a>(parts: impl Iterator<Item = &'a Part>, step: usize) -> Option<(DVec3, f64)> {
    let (mut sample, mut next) = (Vec::new(), 0);
    for part in parts {
        let count = part.mesh.primitives.count();
        while next < count {
            sample.extend(bounds_of(part, next));
            next += step;
        }
        next -= count;
    }
    let quantile = |share: f64, of: &dyn Fn(&Bounds) -> f64| {
        let mut values: Vec<f64> = sample.iter().map(of).collect();
        let place = (values.len().checked_sub(1)? as f64 * share) as usize;
        Some(*values.select_nth_unstable_by(place, f64::total_cmp).1)
    };
    let [x, y, z] = [0, 1, 2].map(|axis| quantile(0.5, &|it| it.center()[axis]));
    let middle = DVec3::new(x?, y?, z?);
    let radius = quantile(CORE, &|it| it.center().distance(middle) + it.size().length() / 2.0)?;
    (radius > 0.0).then_some((middle, radius))
}
