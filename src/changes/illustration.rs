//! A scene that shows what changed.

use std::sync::Arc;

use glam::Vec3;

use super::{Change, ChangeKind, Record};
use crate::scene::{Bounds, ColorBy, Material, Mesh, Part, Scene};

/// In sRGB.
const GLASS: [f32; 3] = [0.55, 0.62, 0.72];
const WAS: [f32; 3] = [0.9, 0.15, 0.12];
/// Of a changed body that would hide another. Only the largest few are tried.
const COVER_OPACITY: f32 = 0.2;
const MOST_COVERS: usize = 64;

fn color_of(kind: ChangeKind) -> [f32; 3] {
    match kind {
        ChangeKind::Added => [0.1, 0.75, 0.25],
        ChangeKind::Removed => WAS,
        ChangeKind::Moved => [0.1, 0.4, 0.95],
        ChangeKind::Shape => [1.0, 0.6, 0.05],
        _ => [0.7, 0.25, 0.9],
    }
}

/// The new scene with the changed bodies in focus, and those that were removed put back.
pub fn of([(old, before), (new, after)]: [(&Scene, &Record); 2], changes: &[Change]) -> Scene {
    let painted = |part: &Part, color: [f32; 3], focused| {
        let color = new.image.color_space.decode_color(Vec3::from(color).extend(1.0));
        let plain = || Arc::new(Mesh { colors: Vec::new(), ..Mesh::clone(&part.mesh) });
        let mesh = if part.mesh.colors.is_empty() { part.mesh.clone() } else { plain() };
        Part {
            mesh,
            material: Material { specular: Vec3::splat(0.2), ..Material::new(color) },
            focused,
            ..part.clone()
        }
    };
    let mut scene = Scene {
        parts: new.parts.iter().map(|part| painted(part, GLASS, false)).collect(),
        ..new.clone()
    };
    // Of two changes to one body, the first gives its colour.
    for change in changes.iter().rev() {
        let color = color_of(change.change);
        match change.bodies {
            [_, Some(body)] => after.bodies[body]
                .parts
                .iter()
                .for_each(|&it| scene.parts[it] = painted(&new.parts[it], color, true)),
            [Some(body), None] => {
                for &index in &before.bodies[body].parts {
                    let mut part = painted(&old.parts[index], color, true);
                    part.lineage.object = u32::MAX - part.lineage.object;
                    scene.parts.push(part);
                }
            }
            [None, None] => {}
        }
    }
    clear_covers(&mut scene);
    if !scene.parts.iter().any(|part| part.focused) {
        scene.multiply_opacity(0.12);
    }
    (scene.style.color_by, scene.style.xray) = (Some(ColorBy::File), false);
    scene.style.focus.clear();
    scene.style.edges.get_or_insert(true);
    scene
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
}
