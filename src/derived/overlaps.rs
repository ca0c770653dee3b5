//! Where the caps of two bodies cover the same ground, because their material overlaps.

use std::sync::Arc;

use glam::{DAffine3, DVec3, Vec3};
use rayon::prelude::*;

use super::assembly::{Assembly, Cuts, Patch, arrangement, neighbours};
use crate::geometry::contact::{Rule, Solids};
use crate::geometry::slice::{Slice, shared};
use crate::geometry::triangle::{area_vector, centroid};
use crate::scene::{Bounds, Material, Mesh, Part, Primitives, Role, Scene, Shading};

/// In sRGB.
const RED: Vec3 = Vec3::new(0.92, 0.08, 0.06);
/// Of each patch that two caps share, the middles of this many triangles are tried.
const PROBES: usize = 12;

/// A red cap for each such place, with the part that it belongs to. `scene` has the parts as they
/// are drawn, and `sources` as they are assembled.
pub fn parts(
    scene: &Scene,
    sources: &[Part],
    assembly: &mut Assembly,
    cuts: &[Cuts],
) -> Vec<(usize, Part)> {
    let Some(section) = scene.section.filter(|it| it.caps) else { return vec![] };
    let Assembly { bodies, solids, overlaps, .. } = assembly;
    let in_plane = |cuts: &Cuts| -> Vec<Patch> {
        let caps = Vec::from_iter(cuts.of_body.iter().map(|it| it.as_ref()?.cap.as_deref()));
        let bounds = |cap: &Option<&Mesh>| Bounds::of_points((*cap)?.positions.iter().copied());
        let near = neighbours(&Vec::from_iter(caps.iter().map(bounds)));
        let pairs =
            near.iter().enumerate().flat_map(|(own, it)| it.iter().map(move |&it| [own, it]));
        let pairs = Vec::from_iter(pairs.filter(|[a, b]| a < b));
        let of_pair = |&pair: &[usize; 2]| {
            let [a, b] = pair.map(|it| caps[it]);
            let patches = a.zip(b).map_or(vec![], |(a, b)| shared([a, b]));
            patches.into_iter().map(move |it| (pair, it))
        };
        let patches: Vec<_> = pairs.par_iter().flat_map_iter(of_pair).collect();
        if patches.is_empty() {
            return vec![];
        }
        let all = bodies.iter().map(|it| &it.parts[..]);
        let solids = &*solids.get_or_insert_with(|| Solids::new(sources, all, Rule::default()));
        let real = |(pair, patch): ([usize; 2], Slice)| {
            let part = bodies[pair[0]].parts[0];
            let shift = DAffine3::from_translation(-super::shift(sources, &scene.parts, part));
            let form_from_plane =
                solids.world_from_form(pair[0]).inverse() * shift * cuts.world_from_plane;
            let corners = |it: &[u32; 3]| it.map(|it| patch.points[it as usize].extend(0.0));
            let mut triangles = Vec::from_iter(patch.triangles.iter().map(corners));
            triangles.sort_by(|a, b| area_vector(*b).z.total_cmp(&area_vector(*a).z));
            // The facets of faces that only touch cross too.
            let (meeting, mut probes) = (solids.meeting(pair), triangles.into_iter().take(PROBES));
            probes
                .any(|it| meeting.overlaps_at(form_from_plane.transform_point3(centroid(it))))
                .then(|| {
                    let points = patch.points.iter().map(|it| DVec3::from((*it, 0.0)));
                    (
                        pair[0],
                        Arc::new(Mesh::new(points, Primitives::Triangles(patch.triangles))),
                        cuts.world_from_plane,
                    )
                })
        };
        patches.into_par_iter().filter_map(real).collect()
    };
    let key = (section, arrangement(&scene.parts));
    let patches = overlaps.get_or_insert_with(key, |_| cuts.iter().flat_map(in_plane).collect());
    let color = scene.image.color_space.decode_color(RED.extend(1.0));
    let cap = |(body, mesh, world_from_plane): &Patch| {
        let (index, source) = bodies[*body].visible_parts(&scene.parts).next()?;
        let material = Material { shading: Shading::Unlit, ..Material::new(color) };
        let (mesh, world_from_model) = (mesh.clone(), *world_from_plane);
        Some((index, Part { mesh, material, world_from_model, role: Role::Cap, ..source.clone() }))
    };
    patches.iter().filter_map(cap).collect()
}
