//! A scene that shows what changed.

use std::sync::Arc;

use glam::{DAffine3, DVec3, Vec3};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::change::Shown;
use super::surface::{Edit, Patch, Region, Reshaping};
use super::{Change, ChangeKind, Record};
use crate::cache::address;
use crate::derived::selection;
use crate::geometry::topology::Topology;
use crate::geometry::triangle::sides;
use crate::scene::{
    Bounds, ColorBy, ColorSpace, Material, Mesh, Part, Primitives, Role, Scene, Shading,
};

/// In sRGB.
const GLASS: [f32; 3] = [0.55, 0.62, 0.72];
const ADDED: [f32; 3] = [0.1, 0.75, 0.25];
const REMOVED: [f32; 3] = [0.9, 0.15, 0.12];
const MOVED: [f32; 3] = [0.1, 0.4, 0.95];
const REPAINTED: [f32; 3] = [0.7, 0.25, 0.9];
const OLD_OUTLINE: [f32; 3] = [0.3, 0.3, 0.34];
/// Of an edit's old faces, and of its new ones.
const PATCH_OPACITIES: [f32; 2] = [0.4, 0.75];
/// The share of their colour that they keep in the shade.
const GLOW: f32 = 0.3;
/// An edit whose area is less than this share of its diagonal squared is also drawn as lines.
const HAIRLINE: f64 = 0.01;
/// Of a changed body that would hide another. Only the largest few are tried.
const COVER_OPACITY: f32 = 0.2;
const MOST_COVERS: usize = 64;

/// The revision that a part of the illustration belongs to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Side {
    Both,
    /// What only the old has, and what only the new has.
    Old,
    New,
    /// A changed body as glass. Only one of the two shows at a time, and at first the new.
    Before,
    After,
}

struct Painter<'a> {
    old: &'a Scene,
    scene: Scene,
    sides: Vec<Side>,
}

/// The new scene as glass, with the changes in colour, and each part's side. Each change is told
/// where it shows.
pub fn of(
    [(old, before), (new, after)]: [(&Scene, &Record); 2],
    changes: &mut [Change],
) -> (Scene, Vec<Side>) {
    let mut painter =
        Painter { old, scene: in_glass(new), sides: vec![Side::Both; new.parts.len()] };
    let (meshes, mut highlights) = (meshes_of_edits(changes), Vec::new());
    // A body's changes come together.
    for group in changes.chunk_by_mut(|a, b| a.bodies == b.bodies) {
        let has = |kind: ChangeKind| group.iter().any(|it| it.change == kind);
        let [was, is] = [(before, 0), (after, 1)]
            .map(|(record, side)| Some(&record.bodies[group[0].bodies[side]?]));
        let kinds = [
            (ChangeKind::Added, ADDED),
            (ChangeKind::Moved, MOVED),
            (ChangeKind::Material, REPAINTED),
            (ChangeKind::Values, REPAINTED),
        ];
        let color = kinds.into_iter().find(|it| has(it.0)).map(|it| it.1);
        let (old_color, old_side) = match is {
            None => (Some(REMOVED), Side::Old),
            Some(_) => (None, if has(ChangeKind::Moved) { Side::Old } else { Side::Before }),
        };
        let first_old = painter.scene.parts.len();
        was.iter()
            .flat_map(|it| &it.parts)
            .for_each(|&it| painter.put_back(it, old_color, old_side));
        for &index in is.iter().flat_map(|it| &it.parts) {
            painter.scene.parts[index] = painter.painted(&new.parts[index], color);
            painter.sides[index] = if color.is_some() { Side::New } else { Side::After };
        }
        let Some(body) = is.or(was) else { continue };
        let first = if is.is_some() { body.parts[0] } else { first_old };
        for change in group {
            let (Some(Reshaping::Edited(edit)), Some(index)) =
                (&change.reshaping, change.bodies[1])
            else {
                let places = vec![(body.shape.bounds(), color.or(old_color).unwrap_or(GLASS))];
                change.shown = Some(Shown { part: first, places });
                continue;
            };
            let world_from_form =
                after.surfaces.as_ref().map_or(DAffine3::IDENTITY, |it| it[index].world_from_form);
            let place =
                |it: Region| (it.bounds, if it.areas[1] > it.areas[0] { ADDED } else { REMOVED });
            change.shown = Some(Shown {
                part: first,
                places: edit.regions(&world_from_form).into_iter().map(place).collect(),
            });
            let size = change.regions.first().map_or(0.0, |it| it.size().length());
            let parts = painter.highlights(first, &meshes[&address(edit)], world_from_form);
            highlights.extend(parts.into_iter().map(|it| (size, it)));
        }
    }
    let Painter { mut scene, mut sides, .. } = painter;
    clear_covers(&mut scene);
    // They are drawn over all else and in this order, so nothing hides the smallest.
    highlights.sort_by(|a, b| b.0.total_cmp(&a.0));
    for (_, (part, side)) in highlights {
        scene.parts.push(part);
        sides.push(side);
    }
    settle(&mut scene);
    (scene, sides)
}

/// The colours that show `changes`, and what each means.
pub fn legend(changes: &[Change]) -> Vec<([f32; 3], &'static str)> {
    let has = |kinds: &[ChangeKind]| changes.iter().any(|it| kinds.contains(&it.change));
    let paints = |is_added: bool| {
        changes.iter().any(|change| match &change.reshaping {
            Some(Reshaping::Edited(edit)) => edit.patches.iter().any(|it| it.is_added == is_added),
            _ => false,
        })
    };
    let all = [
        (has(&[ChangeKind::Added]) || paints(true), ADDED, "added"),
        (has(&[ChangeKind::Removed]) || paints(false), REMOVED, "removed"),
        (has(&[ChangeKind::Moved]), MOVED, "moved"),
        (has(&[ChangeKind::Material]), REPAINTED, "other material"),
        (has(&[ChangeKind::Values]), REPAINTED, "other values"),
    ];
    all.into_iter().filter(|it| it.0).map(|it| (it.1, it.2)).collect()
}

/// `source` in one pale colour, with edges. It turns to glass once it is [settled](settle).
pub fn in_glass(source: &Scene) -> Scene {
    let (mut scene, shown) = (source.settings(), selection::shown(&source.style, &source.parts));
    let pale = |(part, visible)| Part { visible, ..painted(part, None, source.image.color_space) };
    scene.parts = source.parts.iter().zip(shown).map(pale).collect();
    (scene.style.color_by, scene.style.xray) = (Some(ColorBy::File), false);
    [&mut scene.style.focus, &mut scene.style.hide, &mut scene.style.only]
        .into_iter()
        .for_each(Vec::clear);
    scene.style.drop_field();
    scene.style.edges.get_or_insert(true);
    scene
}

/// What is not focused on is glass, even if nothing is.
pub fn settle(scene: &mut Scene) {
    if !scene.parts.iter().any(|part| part.focused) {
        scene.multiply_opacity(0.12);
    }
}

/// `color` is in sRGB.
pub fn material(color: [f32; 3], space: ColorSpace) -> Material {
    let color = space.decode_color(Vec3::from(color).extend(1.0));
    Material { specular: Vec3::splat(0.2), ..Material::new(color) }
}

/// With no colour, it is glass.
fn painted(part: &Part, color: Option<[f32; 3]>, space: ColorSpace) -> Part {
    let plain = || Arc::new(Mesh { colors: Vec::new(), ..Mesh::clone(&part.mesh) });
    let mesh = if part.mesh.colors.is_empty() { part.mesh.clone() } else { plain() };
    let material = material(color.unwrap_or(GLASS), space);
    Part { mesh, material, focused: color.is_some(), coloring: None, ..part.clone() }
}

/// A part for the body of `host`, so that it is hidden, selected and exploded with it.
pub fn add_to_body(
    parts: &mut [Part],
    host: usize,
    mut mesh: Arc<Mesh>,
    world_from_mesh: &DAffine3,
    material: Material,
) -> Part {
    let (number, host) = (u32::MAX - host as u32, &mut parts[host]);
    if host.lineage.nodes.is_empty() {
        host.lineage.nodes = [number].into();
    }
    if host.world_from_model != *world_from_mesh {
        let model_from_mesh = host.world_from_model.inverse() * *world_from_mesh;
        let positions = &mut Arc::make_mut(&mut mesh).positions;
        positions.iter_mut().for_each(|it| *it = model_from_mesh.transform_point3(*it));
    }
    Part { mesh, material, focused: true, role: Role::Highlight, ..host.clone() }
}

/// A mesh of an edit, with its colour and side.
type Layer = (Arc<Mesh>, [f32; 3], Side);

fn meshes_of_edits(changes: &[Change]) -> FxHashMap<usize, Vec<Layer>> {
    let edits = changes.iter().filter_map(|change| match &change.reshaping {
        Some(Reshaping::Edited(edit)) => Some((address(edit), edit)),
        _ => None,
    });
    FxHashMap::from_iter(edits).into_par_iter().map(|(key, edit)| (key, layers(edit))).collect()
}

fn layers(edit: &Edit) -> Vec<Layer> {
    let is_hairline = |it: &Region| {
        it.areas[0] + it.areas[1] <= HAIRLINE * it.bounds.size().length_squared() + 1e-200
    };
    let regions = edit.regions(&DAffine3::IDENTITY);
    let hairlines =
        FxHashSet::from_iter(regions.into_iter().filter(is_hairline).map(|it| it.number));
    let patches = |is_wanted: &dyn Fn(&Patch) -> bool| {
        Vec::from_iter(edit.patches.iter().filter(|it| is_wanted(it)))
    };
    let Topology { positions, creases, .. } =
        Topology::new(&[&meshes(&patches(&|it| !it.is_new), &hairlines)[0]]);
    let outline = Primitives::Lines(creases.iter().map(|edge| edge.ends).collect());
    let mut layers = vec![(Mesh::new(positions, outline), OLD_OUTLINE, Side::Old)];
    for (is_new, side) in [(false, Side::Old), (true, Side::New)] {
        for (is_added, color) in [(false, REMOVED), (true, ADDED)] {
            let patches = patches(&|it| (it.is_new, it.is_added) == (is_new, is_added));
            layers.extend(meshes(&patches, &hairlines).map(|mesh| (mesh, color, side)));
        }
    }
    layers.retain(|layer| layer.0.primitives.count() > 0);
    layers.into_iter().map(|(mesh, color, side)| (Arc::new(mesh), color, side)).collect()
}

/// The patches' triangles, lines and points. Those of the regions in `hairlines` get a line too.
fn meshes(patches: &[&Patch], hairlines: &FxHashSet<usize>) -> [Mesh; 3] {
    let mut corners: [Vec<DVec3>; 3] = Default::default();
    for &&Patch { corners: own @ [a, b, c], region, .. } in patches {
        let longest = sides(own)
            .into_iter()
            .max_by(|x, y| x[0].distance(x[1]).total_cmp(&y[0].distance(y[1])));
        corners[0].extend(own.into_iter().filter(|_| b != c));
        corners[1].extend(
            longest
                .into_iter()
                .flatten()
                .filter(|_| a != b && (b == c || hairlines.contains(&region))),
        );
        corners[2].extend((a == b && b == c && hairlines.contains(&region)).then_some(a));
    }
    let [triangles, lines, points] =
        corners.each_ref().map(|it| Vec::from_iter(0..it.len() as u32));
    let [a, b, c] = corners;
    [
        Mesh::new(a, Primitives::Triangles(triangles.as_chunks().0.to_vec())),
        Mesh::new(b, Primitives::Lines(lines.as_chunks().0.to_vec())),
        Mesh::new(c, Primitives::Points(points)),
    ]
}

impl Painter<'_> {
    fn painted(&self, part: &Part, color: Option<[f32; 3]>) -> Part {
        painted(part, color, self.scene.image.color_space)
    }

    fn put_back(&mut self, index: usize, color: Option<[f32; 3]>, side: Side) {
        let mut part = self.painted(&self.old.parts[index], color);
        (part.lineage.object, part.visible) =
            (u32::MAX - part.lineage.object, side != Side::Before);
        self.scene.parts.push(part);
        self.sides.push(side);
    }

    fn highlights(
        &mut self,
        host: usize,
        layers: &[Layer],
        world_from_form: DAffine3,
    ) -> Vec<(Part, Side)> {
        let highlight = |(mesh, color, side): &Layer| {
            let mut material =
                Material { depth_test: false, ..material(*color, self.scene.image.color_space) };
            material.opacity = PATCH_OPACITIES[usize::from(*side == Side::New)];
            material.emissive = material.color.truncate() * GLOW;
            if mesh.triangle_count() == 0 {
                material.line_width = if *color == OLD_OUTLINE { 1.0 } else { 2.0 };
                (material.shading, material.point_size) = (Shading::Unlit, 5.0);
            }
            (
                add_to_body(&mut self.scene.parts, host, mesh.clone(), &world_from_form, material),
                *side,
            )
        };
        layers.iter().map(highlight).collect()
    }
}

/// Makes a changed body see-through if its box lies between the eye and a smaller one's middle.
fn clear_covers(scene: &mut Scene) {
    let (tree, eye) = (scene.tree(), scene.framed_camera().eye.unwrap_or_default());
    let boxed =
        tree.bodies().filter(|body| scene.parts[body.parts[0]].focused).filter_map(|body| {
            let boxes = body.parts.iter().filter_map(|&it| scene.parts[it].bounds());
            Some((boxes.reduce(Bounds::union)?, &body.parts))
        });
    let (mut changed, size) = (Vec::from_iter(boxed), |it: &Bounds| it.size().length());
    changed.sort_by(|a, b| size(&b.0).total_cmp(&size(&a.0)));
    for (place, (cover, parts)) in changed.iter().enumerate().take(MOST_COVERS) {
        let is_covered = |it: &Bounds| {
            let [a, b] =
                [cover.min, cover.max].map(|side| (side - it.center()) / (eye - it.center()));
            a.min(b).max_element().max(0.0) <= a.max(b).min_element().min(1.0)
        };
        if changed[place + 1..].iter().any(|it| is_covered(&it.0)) {
            parts.iter().for_each(|&it| scene.parts[it].material.opacity = COVER_OPACITY);
        }
    }
    // In a crowd, the few that changed in another way are drawn over the rest.
    let color = |parts: &[usize]| scene.parts[parts[0]].material.color.to_array().map(f32::to_bits);
    let mut counts: FxHashMap<_, usize> = FxHashMap::default();
    changed.iter().for_each(|it| *counts.entry(color(it.1)).or_default() += 1);
    let rare = changed
        .iter()
        .filter(|it| changed.len() > MOST_COVERS && counts[&color(it.1)] <= MOST_COVERS);
    for part in Vec::from_iter(rare.flat_map(|it| it.1)) {
        let material = &mut scene.parts[*part].material;
        (material.depth_test, material.opacity) = (false, material.opacity.min(PATCH_OPACITIES[1]));
    }
}
