//! The constrained Delaunay triangulation of what lies within an odd number of polygons.

use glam::DVec2;
use rustc_hash::FxHashMap;
use spade::handles::VertexHandle;
use spade::{ConstrainedDelaunayTriangulation, HasPosition, Point2, Triangulation};

use super::domain::passes_right_of;
use super::patch::extent;
use crate::load::parse_error::{ParseError, Parsed, refuse};

/// Sides that may cross others in one face. Chords of curves that nearly touch do; more is damage.
const MOST_CROSSING_SIDES: usize = 256;
/// Times that two sides of one face are split where they cross.
const MOST_SPLITS: usize = 16 * MOST_CROSSING_SIDES;

/// The sides of polygons, filed by height so that a point is tested against few.
pub struct Region<'a> {
    sides: &'a [[DVec2; 2]],
    rows: Vec<Vec<u32>>,
    heights: [f64; 2],
}

impl<'a> Region<'a> {
    pub fn new(sides: &'a [[DVec2; 2]]) -> Self {
        let heights = extent(sides.iter().map(|side| side[0].y));
        let mut region = Self { sides, rows: vec![vec![]; sides.len().isqrt().max(1)], heights };
        for (index, [a, b]) in (0..).zip(sides) {
            for row in region.row(a.y.min(b.y))..=region.row(a.y.max(b.y)) {
                region.rows[row].push(index);
            }
        }
        region
    }

    fn row(&self, height: f64) -> usize {
        let share = (height - self.heights[0]) / (self.heights[1] - self.heights[0]);
        ((share * self.rows.len() as f64) as usize).min(self.rows.len() - 1)
    }

    pub fn contains(&self, point: DVec2) -> bool {
        let near = self.rows[self.row(point.y)].iter();
        near.filter(|&&side| passes_right_of(self.sides[side as usize], point)).count() % 2 == 1
    }
}

struct Vertex {
    place: Point2<f64>,
    /// Among the points given, and then those where sides cross.
    index: u32,
}

impl HasPosition for Vertex {
    type Scalar = f64;

    fn position(&self) -> Point2<f64> {
        self.place
    }
}

pub struct Triangles {
    /// Counter-clockwise. Indices past the points that were given are of `crossings`.
    pub corners: Vec<[u32; 3]>,
    /// The points made where sides cross, each as a side's ends and the share of the way along it.
    pub crossings: Vec<([usize; 2], f64)>,
    /// The sides that cross others.
    pub crossed: Vec<[usize; 2]>,
}

/// `sides` are pairs of indices in `points`, and bound `region`.
pub fn triangulate(points: &[DVec2], sides: &[[usize; 2]], region: &Region) -> Parsed<Triangles> {
    let (mut vertices, mut vertex_at) = (Vec::new(), FxHashMap::default());
    let mut vertex = |(index, point): (u32, &DVec2)| {
        let place = spade::mitigate_underflow(Point2::new(point.x + 0.0, point.y + 0.0));
        *vertex_at.entry([place.x, place.y].map(f64::to_bits)).or_insert_with(|| {
            vertices.push(Vertex { place, index });
            vertices.len() - 1
        })
    };
    let vertex_of: Vec<usize> = (0..).zip(points).map(&mut vertex).collect();
    let constraints = sides.iter().map(|side| side.map(|it| vertex_of[it]));
    let mut constraints: Vec<_> =
        constraints.filter(|[a, b]| a != b).map(|[a, b]| [a.min(b), a.max(b)]).collect();
    constraints.sort_unstable();
    // A side that is followed there and back bounds nothing.
    let odd = constraints.chunk_by(|a, b| a == b).filter(|run| run.len() % 2 == 1);
    let constraints = odd.map(|run| run[0]).collect();
    let off_surface = || ParseError::new("its boundary does not lie on its surface");
    let mut crossing = Vec::new();
    let mut cdt = ConstrainedDelaunayTriangulation::<Vertex>::try_bulk_load_cdt(
        vertices,
        constraints,
        |it| crossing.push(it),
    )
    .map_err(|_| off_surface())?;
    if crossing.len() > MOST_CROSSING_SIDES {
        refuse!("its boundary crosses itself");
    }
    let handles: Vec<_> = cdt.fixed_vertices().collect();
    let mut pending: Vec<_> = crossing.into_iter().map(|side| side.map(|it| handles[it])).collect();
    let ends_of = |ends: [VertexHandle<Vertex, _, _>; 2]| ends.map(|it| it.data().index as usize);
    let mut crossed = Vec::new();
    for &[from, to] in &pending {
        let others = cdt.get_conflicting_edges_between_vertices(from, to);
        crossed.extend(others.map(|edge| ends_of(edge.vertices())));
        crossed.push(ends_of([from, to].map(|it| cdt.vertex(it))));
    }
    // Spade can split sides itself, but panics where many cross at nearly one point.
    let (mut crossings, mut splits) = (Vec::new(), 0);
    while let Some([from, to]) = pending.pop() {
        if from == to {
            continue;
        }
        let Some(other) = cdt.get_conflicting_edges_between_vertices(from, to).next() else {
            cdt.try_add_constraint(from, to);
            continue;
        };
        splits += 1;
        if splits > MOST_SPLITS {
            refuse!("its boundary crosses itself");
        }
        let side = [from, to].map(|it| cdt.vertex(it));
        let [[a, b], [c, d]] = [side, other.vertices()]
            .map(|ends| ends.map(|it| DVec2::new(it.position().x, it.position().y)));
        let share = (c - a).perp_dot(d - c) / (b - a).perp_dot(d - c);
        let share = if share.is_nan() { 0.5 } else { share.clamp(0.0, 1.0) };
        let place = spade::mitigate_underflow(a.lerp(b, share).to_array().into());
        let (ends, [left, right]) = (ends_of(side), other.vertices().map(|it| it.fix()));
        let other = other.fix().as_undirected();
        cdt.remove_constraint_edge(other);
        let middle = match cdt.locate_vertex(place) {
            Some(known) => known.fix(),
            None => {
                let index = (points.len() + crossings.len()) as u32;
                crossings.push((ends, share));
                cdt.insert(Vertex { place, index }).map_err(|_| off_surface())?
            }
        };
        pending.extend([from, to, left, right].map(|end| [end, middle]));
    }

    let is_inside = by_parity(&cdt).unwrap_or_else(|| {
        let centers = cdt.inner_faces().map(|face| face.center());
        [false]
            .into_iter()
            .chain(centers.map(|it| region.contains(DVec2::new(it.x, it.y))))
            .collect()
    });
    let inside = cdt.inner_faces().filter(|face| is_inside[face.index()]);
    Ok(Triangles {
        corners: inside.map(|face| face.vertices().map(|it| it.data().index)).collect(),
        crossings,
        crossed,
    })
}

/// For each face, whether an odd number of sides lie between it and the outside. Unlike a test of
/// its centre, that is sure for slivers. `None` if sides overlap so that the count depends on the way.
fn by_parity(cdt: &ConstrainedDelaunayTriangulation<Vertex>) -> Option<Vec<bool>> {
    let mut is_inside = vec![None; cdt.num_all_faces()];
    is_inside[cdt.outer_face().index()] = Some(false);
    let mut pending: Vec<_> = cdt.convex_hull().map(|edge| (edge, false)).collect();
    while let Some((edge, was_inside)) = pending.pop() {
        let (beyond, here) = (edge.rev().face(), was_inside != edge.is_constraint_edge());
        match (is_inside[beyond.index()].replace(here), beyond.as_inner()) {
            (Some(known), _) if known != here => return None,
            (None, Some(face)) => pending.extend(face.adjacent_edges().map(|edge| (edge, here))),
            _ => {}
        }
    }
    is_inside.into_iter().collect()
}
