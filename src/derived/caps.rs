//! The faces that close solids where a section cuts them.

use std::sync::{Arc, LazyLock};

use glam::{Affine2, DAffine3, DMat3, DVec3, DVec4, Vec2, Vec3, Vec4};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::assembly::{Assembly, Body, Cut, Cuts, arrangement, neighbours};
use crate::geometry::cells;
use crate::geometry::slice::Slice;
use crate::scene::coloring::Scales;
use crate::scene::view::View;
use crate::scene::{
    AlphaMode, Bounds, Material, Mesh, Part, Primitives, Role, Scene, Shading, Show, Texture,
    TextureMap,
};

/// Each hatching's angle in degrees, and the pixels from one of its lines to the next.
const HATCHINGS: [(f32, f32); 6] =
    [(45.0, 9.0), (135.0, 9.0), (60.0, 6.0), (120.0, 6.0), (30.0, 13.0), (150.0, 13.0)];

/// One line and the gap after it.
static HATCH: LazyLock<Arc<Texture>> = LazyLock::new(|| {
    let greys = [255, 255, 255, 255, 255, 255, 215, 140, 140, 215, 255, 255, 255, 255, 255, 255];
    let texels = greys.map(|grey| [grey, grey, grey, 255]).into();
    Arc::new(Texture::new("hatching", [16, 1], texels).expect("16 texels fill 16×1"))
});

/// Slices the bodies if their caps or outlines will be drawn, and marks the parts that are capped.
pub fn cut(scene: &mut Scene, assembly: &mut Assembly, has_edges: bool) -> Arc<Vec<Cuts>> {
    let section = scene.section.filter(|section| section.caps || has_edges);
    let Some((section, bounds)) = section.zip(assembly.bounds) else { return Arc::default() };
    let (margin, bodies) = (margin(bounds), &assembly.bodies);
    let depth = if section.caps { margin } else { -margin };
    let in_plane = |(number, plane): (usize, (DVec3, DVec3))| {
        let world_from_plane = plane_space(plane, bounds);
        let others = section.planes().enumerate().filter(|it| it.0 != number);
        let others = Vec::from_iter(others.map(|(_, (point, normal))| {
            (world_from_plane.matrix3.transpose() * normal)
                .extend(normal.dot(world_from_plane.translation - point) + depth)
        }));
        let slice = |body: &Body| {
            let heights = body.moved_bounds(&scene.parts)?.transformed(&world_from_plane.inverse());
            let is_crossed = heights.min.z <= 2.0 * margin && heights.max.z >= -2.0 * margin;
            let is_whole = scene.parts[body.parts[0]].role == Role::Uncut;
            (is_crossed && !is_whole)
                .then(|| slice_of(body, &scene.parts, &world_from_plane, depth, &others))
        };
        Cuts { of_body: bodies.par_iter().map(slice).collect(), world_from_plane, depth, others }
    };
    let key = (section, arrangement(&scene.parts));
    let cuts = assembly.cuts.get_or_insert_with(key, |_| {
        Arc::new(section.planes().enumerate().map(in_plane).collect())
    });
    for (body, cut) in cuts.iter().flat_map(|it| bodies.iter().zip(&it.of_body)) {
        for &index in body.parts.iter().filter(|_| cut.as_ref().is_some_and(|it| it.is_solid)) {
            if scene.parts[index].role != Role::Highlight {
                scene.parts[index].role = Role::Capped(margin);
            }
        }
    }
    cuts.clone()
}

/// Solids are cut this far short of the plane. A face that lies in it, up to rounding, then gives
/// way to the cap, so the two are never both drawn.
fn margin(bounds: Bounds) -> f64 {
    let (size, largest) = (bounds.size().length(), bounds.min.abs().max(bounds.max.abs()));
    (2.4e-7 * largest.max_element()).clamp(4e-6 * size, 5e-5 * size)
}

/// Its z is the plane's normal, and its origin is near the model.
fn plane_space((point, z): (DVec3, DVec3), model: Bounds) -> DAffine3 {
    let x = DVec3::AXES[z.abs().min_position()].reject_from_normalized(z).normalize();
    let origin = model.center() - z * z.dot(model.center() - point);
    DAffine3::from_mat3_translation(DMat3::from_cols(x, z.cross(x), z), origin)
}

/// The slice `depth` under the plane. With a positive depth it is capped. Only what lies above the
/// `others` is kept, which are the section's other planes in this one's space.
fn slice_of(
    body: &Body,
    parts: &[Part],
    world_from_plane: &DAffine3,
    depth: f64,
    others: &[DVec4],
) -> Cut {
    let meshes: Vec<&Mesh> = body.surfaces(parts).into_iter().map(|mesh| &**mesh).collect();
    let mut plane_from_model = world_from_plane.inverse() * body.world_from_model(parts);
    plane_from_model.translation.z += depth;
    let mut slice = Slice::new(&meshes, &plane_from_model);
    let heights = || {
        meshes
            .iter()
            .flat_map(|mesh| &mesh.positions)
            .map(|&it| plane_from_model.transform_point3(it).z)
    };
    // A solid that only stands on the plane leaves nothing behind, not even its underside.
    let only_stands = || heights().all(|it| it >= 0.0) && heights().any(|it| it > 2.0 * depth);
    let is_solid = depth > 0.0 && (!slice.triangles.is_empty() || only_stands());
    let valleys = slice.keep_above(others);
    let Slice { points, triangles, outline } = slice;
    let cap = (is_solid && !triangles.is_empty()).then(|| Mesh {
        normals: vec![Vec3::Z; points.len()],
        uvs: points.iter().map(|point| point.as_vec2()).collect(),
        ..Mesh::new(points.iter().map(|it| it.extend(0.0)), Primitives::Triangles(triangles))
    });
    Cut {
        outline,
        valleys: if is_solid { valleys } else { vec![] },
        cap: cap.map(Arc::new),
        inside: Default::default(),
        is_solid,
    }
}

/// The caps, each with the part whose look it takes. That of a volume mesh with one of the `scales`
/// has its fields, and no hatching.
pub fn parts(
    scene: &Scene,
    assembly: &Assembly,
    cuts: &[Cuts],
    scales: &Scales,
) -> Vec<(usize, Part)> {
    // A body is hatched alike in every plane. It is known by its first part.
    let mut chosen = FxHashMap::default();
    cuts.iter().flat_map(|it| in_plane(scene, assembly, it, scales, &mut chosen)).collect()
}

fn in_plane(
    scene: &Scene,
    assembly: &Assembly,
    cuts: &Cuts,
    scales: &Scales,
    chosen: &mut FxHashMap<usize, usize>,
) -> Vec<(usize, Part)> {
    let capped = assembly.bodies.iter().zip(&cuts.of_body);
    let capped: Vec<_> = capped
        .filter_map(|(body, cut)| Some((body, cut.as_ref()?.cap.as_ref()?, cut.as_ref()?)))
        .collect();
    let boxes: Vec<_> = capped
        .iter()
        .map(|(_, mesh, _)| Bounds::of_points(mesh.positions.iter().copied()))
        .collect();
    let mut hatchings = Vec::<usize>::new();
    for (others, (body, ..)) in neighbours(&boxes).into_iter().zip(&capped) {
        let uses = |hatching: &usize| {
            others.iter().filter(|&&it| hatchings.get(it) == Some(hatching)).count()
        };
        let rarest = (0..HATCHINGS.len()).min_by_key(uses).unwrap_or(0);
        hatchings.push(*chosen.entry(body.parts[0]).or_insert(rarest));
    }
    let view = View::new(&scene.camera, scene.image.aspect(), |_, _| None);
    let pixel = view.pixel_size(scene.camera.at.unwrap_or_default(), scene.image.size[1]).abs()
        as f32
        * scene.image.print_scale();
    let cap = |((body, mesh, cut), hatching): ((&Body, &Arc<Mesh>, &Cut), usize)| {
        let faced = body.visible_parts(&scene.parts).filter(|it| it.1.mesh.triangle_count() > 0);
        let sized = faced.map(|it| (if body.parts.len() > 1 { it.1.area() } else { 0.0 }, it));
        let (index, source) = sized.max_by(|a, b| a.0.total_cmp(&b.0))?.1;
        let (degrees, period) = HATCHINGS[hatching];
        let texture_from_uv = Affine2::from_scale(Vec2::splat(1.0 / (period * pixel)))
            * Affine2::from_angle(degrees.to_radians());
        let hatch = TextureMap { texture_from_uv, ..TextureMap::new(HATCH.clone()) };
        let grid =
            source.mesh.grid.as_ref().filter(|_| scales.get(index).is_some_and(Option::is_some));
        let inside = grid.map(|grid| {
            let plane_from_model = cuts.world_from_plane.inverse() * source.world_from_model;
            let make =
                || Arc::new(cells::section(grid, &plane_from_model, cuts.depth, &cuts.others));
            cut.inside.get_or_init(make).clone()
        });
        let is_hatched =
            scene.image.show == Show::Color && texture_from_uv.is_finite() && inside.is_none();
        let material =
            Material { texture: is_hatched.then_some(hatch), ..material_of(source, scene) };
        let (mesh, world_from_model) =
            (inside.unwrap_or_else(|| mesh.clone()), cuts.world_from_plane);
        Some((index, Part { mesh, material, world_from_model, role: Role::Cap, ..source.clone() }))
    };
    capped.into_iter().zip(hatchings).filter_map(cap).collect()
}

/// Matt, in the part's mean colour, and as see-through as it is.
fn material_of(Part { mesh, material, .. }: &Part, scene: &Scene) -> Material {
    fn mean<T>(values: &[T], color_of: impl Fn(&T) -> Vec4) -> Vec4 {
        let sample = values.iter().step_by((values.len() / 251) | 1);
        if values.is_empty() {
            Vec4::ONE
        } else {
            sample.clone().map(color_of).sum::<Vec4>() / sample.len() as f32
        }
    }
    let texels = material.texture.as_ref().map_or(&[][..], |map| map.texture.texels());
    let decoded = |texel: &[u8; 4]| {
        scene.image.color_space.decode_color(Vec4::from(texel.map(f32::from)) / 255.0)
    };
    let color = material.color * mean(&mesh.colors, |&it| it) * mean(texels, decoded);
    let keeps_alpha = material.keeps_alpha(color.w < material.color.w);
    Material {
        shading: if material.shading == Shading::Unlit { Shading::Unlit } else { Shading::Phong },
        alpha_mode: if keeps_alpha { AlphaMode::Blend } else { AlphaMode::Opaque },
        opacity: material.opacity,
        blend: material.blend,
        depth_test: material.depth_test,
        ..Material::new(color.max(Vec4::ZERO).with_w(color.w.clamp(0.0, 1.0)))
    }
}
