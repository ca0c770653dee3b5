//! Where changed bodies lie in the picture, and so which matter most.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3, UVec2};

use super::{Change, Record};
use crate::picture::Picture;
use crate::scene::Scene;
use crate::scene::view::View;

/// An outline joins the points that lie furthest in this many directions.
const DIRECTIONS: u32 = 24;
/// Only the most visible changes get exact outlines.
const MOST_OUTLINED: usize = 200;
/// Pixels that differ by more levels than this have changed.
const LEVELS: u8 = 3;

/// Puts the most visible first: by the changed pixels round each, if there are `pictures` of the
/// old and the new `scene`, and then by its size.
pub fn rank(
    changes: &mut [Change],
    scene: &Scene,
    [old, new]: [&Record; 2],
    pictures: Option<[&Picture; 2]>,
) {
    if changes.is_empty() {
        return;
    }
    let (project, size) = (projection(scene), UVec2::from(scene.image.size));
    let boxes = |change: &Change| {
        let bodies = change
            .bodies
            .into_iter()
            .zip([old, new])
            .filter_map(|(it, record)| record.bodies.get(it?));
        Vec::from_iter(bodies.map(|body| {
            Vec::from_iter(body.shape.bounds().corners().into_iter().filter_map(&project))
        }))
    };
    let sums = pictures
        .filter(|it| it.iter().all(|it| it.size() == scene.image.size))
        .map(changed_pixel_sums);
    changes.sort_by_cached_key(|change| {
        let (mut changed, mut area) = (0, 0);
        for corners in boxes(change) {
            let bound = |pick: fn(DVec2, DVec2) -> DVec2| {
                corners.iter().copied().reduce(pick).unwrap_or_default()
            };
            let (min, max) = (
                bound(DVec2::min).as_uvec2().min(size),
                bound(DVec2::max).ceil().as_uvec2().min(size),
            );
            let at = |x: u32, y: u32| {
                sums.as_ref()
                    .map_or(0, |sums| sums[y as usize * (size.x as usize + 1) + x as usize])
            };
            changed = changed
                .max(at(max.x, max.y) + at(min.x, min.y) - at(min.x, max.y) - at(max.x, min.y));
            area = area.max((max - min).as_u64vec2().element_product());
        }
        (change.part.is_some(), std::cmp::Reverse((changed, area)))
    });

    let placed = scene.placed_parts();
    for change in changes.iter_mut().take(MOST_OUTLINED) {
        let Some(body) = change.bodies[1].and_then(|it| new.bodies.get(it)) else {
            change.outlines =
                boxes(change).into_iter().map(|corners| outline(corners.into_iter())).collect();
            continue;
        };
        let points = body.parts.iter().map(|&it| &placed[it]).flat_map(|part| {
            let indices = part.mesh.primitives.indices();
            let sample = indices.iter().step_by(indices.len() / 20_000 + 1);
            sample
                .map(|&it| part.world_from_model.transform_point3(part.mesh.positions[it as usize]))
        });
        change.outlines = vec![outline(points.filter_map(&project))];
    }
}

/// Gives the pixel at which the scene shows a point, unless that is behind the eye.
pub fn projection(scene: &Scene) -> impl Fn(DVec3) -> Option<DVec2> + use<> {
    let view = View::new(&scene.framed_camera(), scene.image.aspect(), |_, _| None);
    let size = UVec2::from(scene.image.size).as_dvec2();
    move |point| {
        let clip = view.clip_from_view * view.view_point(point).extend(1.0);
        (clip.w > 0.0).then(|| (DVec2::new(clip.x, -clip.y) / clip.w + 1.0) / 2.0 * size)
    }
}

/// For each corner of a pixel, the number above and left of it that differ.
fn changed_pixel_sums([old, new]: [&Picture; 2]) -> Vec<u32> {
    let width = old.size()[0] as usize;
    let mut sums = vec![0; width + 1];
    for (old, new) in old.pixels().chunks(width).zip(new.pixels().chunks(width)) {
        let mut in_row = 0;
        sums.push(0);
        for (old, new) in old.iter().zip(new) {
            in_row += u32::from(old.iter().zip(new).any(|(a, b)| a.abs_diff(*b) > LEVELS));
            sums.push(sums[sums.len() - width - 1] + in_row);
        }
    }
    sums
}

/// Nearly the convex hull.
fn outline(points: impl Iterator<Item = DVec2>) -> Vec<[f32; 2]> {
    let directions: Vec<DVec2> = (0..DIRECTIONS)
        .map(|it| DVec2::from_angle(TAU * f64::from(it) / f64::from(DIRECTIONS)))
        .collect();
    let mut furthest: Vec<DVec2> = Vec::new();
    for point in points {
        furthest.resize(directions.len(), point);
        for (known, direction) in furthest.iter_mut().zip(&directions) {
            *known = if direction.dot(point - *known) > 0.0 { point } else { *known };
        }
    }
    furthest.dedup();
    furthest.into_iter().map(|point| point.as_vec2().into()).collect()
}
