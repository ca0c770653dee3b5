//! Leaves out the bodies and the lines that nearer ones hide.
//!
//! A line costs several triangles' time, and in a crowd of small parts nearly all are hidden. So
//! bodies are taken from near to far in waves, and each wave is held against the depths of all
//! before it (occlusion culling).

use glam::DAffine3;
use rayon::prelude::*;

use super::depth_map::DepthMap;
use super::pen::Pen;
use super::{Edges, Ends, is_full};
use crate::scene::{Part, Role, Scene};

/// It pays from this many creases on, if there are this many for each triangle.
const MANY_CREASES: (usize, f64) = (100_000, 0.25);
/// Nor may the picture have more samples than this, for the memory's sake.
const MOST_SAMPLES: u64 = 1 << 26;
const WAVES: usize = 24;
/// A body with no more vertices than this is looked at by them, and not only by its box.
const FEW_VERTICES: usize = 128;

/// Adds to a map the opaque faces of the parts with these indices.
pub type Rasterizer<'a> = dyn Fn(&[usize], &mut DepthMap) + 'a;

/// An empty map, and what fills it.
pub type Solids<'a> = (DepthMap, &'a Rasterizer<'a>);

impl Edges {
    pub fn are_worth_culling(&self, scene: &Scene) -> bool {
        let creases: usize = self.topologies.iter().map(|it| it.creases.len()).sum();
        let shown = scene.parts.iter().filter(|part| part.visible);
        let triangles: usize = shown.map(|part| part.mesh.triangle_count()).sum();
        let sides = scene.image.size.map(|side| u64::from(side * scene.image.antialias));
        creases >= MANY_CREASES.0
            && creases as f64 >= MANY_CREASES.1 * triangles as f64
            && sides[0] * sides[1] <= MOST_SAMPLES
            && !scene.transparency.peels_solids()
    }

    /// The lines that may show, and for each part whether it cannot. `None` if they are too many.
    pub(super) fn showing(
        &self,
        scene: &Scene,
        pen: &Pen,
        (mut map, add_solids): Solids,
    ) -> Option<(Ends, Vec<bool>)> {
        let reach = pen.reach();
        let boxes = self.bodies.par_iter().enumerate().filter_map(|(number, body)| {
            let corners = body.moved_bounds(&scene.parts)?.corners();
            Some((map.around(&corners, &DAffine3::IDENTITY, reach), number))
        });
        let mut boxes: Vec<_> = boxes.collect();
        boxes.par_sort_by(|a, b| b.0.depth.total_cmp(&a.0.depth));

        let (mut ends, mut is_hidden) = (Ends::default(), vec![false; scene.parts.len()]);
        // Caps belong to no body, and come with the first wave.
        let mut new =
            Vec::from_iter((0..scene.parts.len()).filter(|&it| scene.parts[it].role == Role::Cap));
        for wave in boxes.chunks(boxes.len().div_ceil(WAVES).max(1)) {
            let hides: Vec<bool> = wave
                .par_iter()
                .map(|(around, body)| {
                    map.hides(around) || self.is_hidden(*body, scene, &map, reach)
                })
                .collect();
            let mut showing = Vec::new();
            for (&(_, body), hides) in wave.iter().zip(hides) {
                showing.extend((!hides).then_some(body));
                for &part in &self.bodies[body].parts {
                    is_hidden[part] = hides && stays_in_its_box(&scene.parts[part]);
                    new.extend((!hides).then_some(part));
                }
            }
            add_solids(&std::mem::take(&mut new), &mut map);
            let known = ends.each_ref().map(Vec::len);
            self.add(&showing, scene, pen, &|line| !map.hides_line(line, pen.radius), &mut ends);
            for (ends, known) in ends.iter().zip(known) {
                map.add_lines(ends[known..].as_chunks().0, pen.radius);
            }
            if is_full(&ends) {
                return None;
            }
        }
        // Much is hidden only by its own wave.
        let has_no_face_in_sight = |&&(_, body): &&(_, usize)| {
            !is_hidden[self.bodies[body].parts[0]] && self.is_hidden(body, scene, &map, [0.0; 2])
        };
        for &(_, body) in boxes.par_iter().filter(has_no_face_in_sight).collect::<Vec<_>>() {
            self.bodies[body]
                .parts
                .iter()
                .for_each(|&it| is_hidden[it] = stays_in_its_box(&scene.parts[it]));
        }
        let showing = |ends: Vec<_>| {
            let lines =
                ends.as_chunks().0.par_iter().filter(|line| !map.hides_line(line, pen.radius));
            lines.copied().collect::<Vec<_>>().into_flattened()
        };
        Some((ends.map(showing), is_hidden))
    }

    /// Whether `map` hides a small body, and all within `reach` of it.
    fn is_hidden(&self, body: usize, scene: &Scene, map: &DepthMap, reach: [f64; 2]) -> bool {
        let (positions, parts) = (&self.topologies[body].positions, &self.bodies[body].parts);
        // Highlights are no part of the topology.
        (1..=FEW_VERTICES).contains(&positions.len())
            && parts.iter().all(|&part| scene.parts[part].role != Role::Highlight)
            && map.hides(&map.around(positions, &scene.parts[parts[0]].world_from_model, reach))
    }
}

/// Lines and points are wider than their box, and overlays lie before it.
fn stays_in_its_box(part: &Part) -> bool {
    part.material.depth_test && part.mesh.triangle_count() > 0
}
