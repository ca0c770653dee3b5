//! A triangle of a true face, divided until its facets lie close to that face and to its edges.
//!
//! How a side is divided depends on that side alone, so neighbours still meet, whichever of them
//! have been refined.

use glam::{DVec3, Vec3};

use crate::geometry::boundary::Boundary;
use crate::geometry::triangle::sides;
use crate::geometry::triangle_tree::TriangleTree;
use crate::scene::Bounds;
use crate::scene::exact::Surface;

/// Of a triangle's own side. That serves a radius of metres.
const MOST_HALVINGS: u8 = 7;
/// Of a point within the triangle, where a halving in both directions takes two.
const MOST_GENERATIONS: u8 = 13;

pub struct Refined {
    /// They are wound as the triangle is. Beside a hole, some may fold over.
    pub tree: TriangleTree,
    /// From the middle of each side of each facet to the face.
    pub sags: Vec<[Vec3; 3]>,
}

/// One of the triangle's own sides, as both triangles that share it see it.
struct Arc {
    ends: [DVec3; 2],
    /// Which of the triangle's corners is the second of `ends`.
    far_corner: usize,
    bulge: DVec3,
    halvings: u8,
    triangles: [usize; 2],
}

#[derive(Clone, Copy)]
struct Vertex {
    position: DVec3,
    /// Of the triangle's corners.
    weights: DVec3,
    generation: u8,
}

#[derive(Clone, Copy)]
struct Side {
    /// The arc that it is a piece of.
    arc: Option<usize>,
    sag: Vec3,
    is_too_long: bool,
}

struct Refiner<'a> {
    boundary: &'a Boundary,
    index: usize,
    most_sag: f64,
    arcs: [Arc; 3],
    facets: Vec<[DVec3; 3]>,
    sags: Vec<[Vec3; 3]>,
}

/// `None` if the triangle is its face's true shape.
pub fn refine(boundary: &Boundary, index: usize, most_sag: f64) -> Option<Refined> {
    if boundary.is_flat(index) && boundary.bulges(index) == [DVec3::ZERO; 3] {
        return None;
    }
    let arcs = [0, 1, 2].map(|side| Arc::new(boundary, index, side, most_sag));
    let mut refiner = Refiner { boundary, index, most_sag, arcs, facets: vec![], sags: vec![] };
    let corners = boundary.corners(index);
    let vertices = [0, 1, 2].map(|it| Vertex {
        position: corners[it],
        weights: DVec3::AXES[it],
        generation: 0,
    });
    let sides = [0, 1, 2].map(|it| refiner.side(vertices[it], vertices[(it + 1) % 3], Some(it)));
    refiner.divide(vertices, sides);
    Some(Refined { tree: TriangleTree::new(refiner.facets), sags: refiner.sags })
}

/// The way from `point` to a triangle's face, unless the search for it went astray.
fn to_face(boundary: &Boundary, index: usize, point: DVec3) -> DVec3 {
    if boundary.is_flat(index) {
        return DVec3::ZERO;
    }
    let way = boundary.foot(index, point)[0] - point;
    if way.length() <= boundary.margin(index) { way } else { DVec3::ZERO }
}

/// How far a chord strays from a triangle's face, given its `sag` at the middle. On a face that
/// curves both ways, it may pass through there.
fn straying(boundary: &Boundary, index: usize, [from, to]: [DVec3; 2], sag: DVec3) -> f64 {
    let surface = boundary.face_of(index).map(|it| &boundary.faces[it].exact().chart.surface);
    let is_simple = matches!(
        surface,
        Some(Surface::Plane(_) | Surface::Cone { .. } | Surface::Torus { major: 0.0, .. })
    );
    let quarters = [from, to].map(|end| end.midpoint(from.midpoint(to)));
    let others =
        quarters.into_iter().filter(|_| !is_simple).map(|it| to_face(boundary, index, it).length());
    others.fold(sag.length(), f64::max) - boundary.gap(index)
}

impl Arc {
    fn new(boundary: &Boundary, index: usize, side: usize, most_sag: f64) -> Self {
        let [from, to] = sides(boundary.corners(index))[side];
        let (ends, far_corner) = match from.to_array() < to.to_array() {
            true => ([from, to], (side + 1) % 3),
            false => ([to, from], side),
        };
        let middle = from.midpoint(to);
        let shares = |other: usize| {
            other != index && ends.iter().all(|end| boundary.corners(other).contains(end))
        };
        let partner = boundary.tree.find(Bounds::at(middle), shares);
        let triangles = partner.map_or([index; 2], |it| [it.min(index), it.max(index)]);
        let across = |way: DVec3| way.reject_from(ends[1] - ends[0]);

        let stated = boundary.bulges(index)[side];
        let is_edge = partner.is_none_or(|it| boundary.face_of(it) != boundary.face_of(index));
        let (bulge, sag) = if is_edge || stated != DVec3::ZERO || boundary.is_flat(index) {
            (stated, across(stated).length())
        } else {
            // A narrow face may sag by more than it is wide, and then only its parameters tell
            // where a side belongs. At a pole they lead far aside.
            let [own, sag] = [
                across(boundary.lift(triangles[0], middle).point - middle),
                to_face(boundary, triangles[0], middle),
            ];
            let straying = straying(boundary, triangles[0], ends, sag);
            let is_near = triangles.iter().all(|&it| 1.4 * own.length() <= boundary.margin(it));
            let bulge = if straying > most_sag && is_near { own } else { sag };
            (bulge, straying.max(bulge.length() - boundary.gap(triangles[0])))
        };
        // A halving leaves a quarter of the sag.
        let is_enough = |it: &u8| sag <= most_sag * 4_f64.powi((*it).into());
        let halvings = (0..MOST_HALVINGS).find(is_enough).unwrap_or(MOST_HALVINGS);
        Self { ends, far_corner, bulge, halvings, triangles }
    }

    fn point(&self, boundary: &Boundary, share: f64) -> DVec3 {
        let [from, to] = self.ends;
        let guess = from.lerp(to, share) + self.bulge * 4.0 * share * (1.0 - share);
        self.triangles.iter().fold(guess, |point, &it| point + to_face(boundary, it, point))
    }
}

impl Refiner<'_> {
    fn side(&self, from: Vertex, to: Vertex, arc: Option<usize>) -> Side {
        let sag = to_face(self.boundary, self.index, from.position.midpoint(to.position));
        let generation = from.generation.max(to.generation);
        let is_too_long = match arc {
            Some(arc) => generation < self.arcs[arc].halvings,
            None => {
                let span = (from.weights - to.weights).abs().max_element();
                generation < MOST_GENERATIONS
                    && span > 0.5_f64.powi(MOST_HALVINGS.into())
                    && straying(self.boundary, self.index, [from.position, to.position], sag)
                        > self.most_sag
            }
        };
        Side { arc, sag: sag.as_vec3(), is_too_long }
    }

    fn middle(&self, from: Vertex, to: Vertex, arc: Option<usize>) -> Vertex {
        let weights = from.weights.midpoint(to.weights);
        let position = if let Some(arc) = arc.map(|it| &self.arcs[it]) {
            arc.point(self.boundary, weights[arc.far_corner])
        } else {
            // On a narrow face a chord's middle may be nearer to another part of the surface.
            let corners = self.boundary.corners(self.index);
            let term = |it: usize| {
                (corners[it] + self.arcs[it].bulge * 4.0 * weights[(it + 1) % 3]) * weights[it]
            };
            let guess = term(0) + term(1) + term(2);
            guess + to_face(self.boundary, self.index, guess)
        };
        Vertex { position, weights, generation: from.generation.max(to.generation) + 1 }
    }

    fn divide(&mut self, mut vertices: [Vertex; 3], mut sides: [Side; 3]) {
        let span =
            |it: usize| vertices[it].weights.distance_squared(vertices[(it + 1) % 3].weights);
        let too_long = (0..3).filter(|&it| sides[it].is_too_long);
        let Some(longest) = too_long.max_by(|&a, &b| span(a).total_cmp(&span(b))) else {
            self.facets.push(vertices.map(|it| it.position));
            self.sags.push(sides.map(|it| it.sag));
            return;
        };
        vertices.rotate_left(longest);
        sides.rotate_left(longest);
        let ([a, b, c], arc) = (vertices, sides[0].arc);
        let middle = self.middle(a, b, arc);
        let median = self.side(middle, c, None);
        self.divide([a, middle, c], [self.side(a, middle, arc), median, sides[2]]);
        self.divide([middle, b, c], [self.side(middle, b, arc), sides[1], median]);
    }
}
