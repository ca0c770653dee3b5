//! The volume of a body: of all that a section's caps would fill.
//!
//! A shell that meets no other has the volume of the divergence theorem. Shells that may overlap
//! or hold one another are cut by planes, and what the caps would fill, less what the theorem
//! counts, is integrated. That is nothing for a plain cavity, whose volume so stays exact.

use std::ops::ControlFlow;

use glam::{DMat3, DVec2, DVec3, DVec4};
use rayon::prelude::*;

use super::boundary::is_exact;
use super::box_tree::{Aabb, BoxTree};
use super::closure::ClosedBody;
use super::rounding::{self, Notation};
use super::shells::Shells;
use super::slice::{crossing, enclosed, solid_area};
use super::triangle::{area_vector, centroid};
use crate::scene::exact::{ExactFace, Surface};
use crate::scene::{Bounds, Mesh};

/// The planes' normal. No face lies square to it, so the area of a cut never jumps.
const TILT: DVec3 = DVec3::new(0.352_9, 0.584_1, 0.731_3);
/// A lone shell with fewer triangles than two boxes have is taken not to cross itself.
const FEWEST_TO_CROSS: usize = 24;
/// The planes at which a lone shell is looked at for crossing itself.
const PROBES: usize = 8;
/// Pairs of boxes looked at for each shell, before all are taken to overlap.
const MOST_NEIGHBOURS: usize = 256;

/// The share of what a true face's facets lack that may be misjudged.
const LACK_DOUBT: f64 = 0.03;

/// What a body holds, by its true faces if it has them.
#[derive(Clone, Copy)]
pub struct Bulk {
    pub volume: f64,
    pub center: DVec3,
    /// How far the volume may be off.
    pub doubt: f64,
    /// Half its diagonal.
    pub reach: f64,
}

/// Of their triangles. `None` unless the meshes together are closed.
pub fn volume(meshes: &[&Mesh]) -> Option<f64> {
    Some(moments(&ClosedBody::of(meshes)?, meshes).w.max(0.0))
}

/// `None` unless the meshes together are closed.
pub fn bulk(meshes: &[&Mesh]) -> Option<Bulk> {
    let body = ClosedBody::of(meshes)?;
    let (mut sum, origin, mut doubt) = (moments(&body, meshes), body.bounds.center(), 0.0);
    let is_inward = meshes.iter().all(|it| is_exact(it)).then(|| inward_of(&body));
    let mut first = 0;
    for (mesh, is_inward) in meshes.iter().zip(is_inward.iter().cycle()) {
        for face in mesh.exact_faces.iter().filter(|it| !it.triangles.is_empty()) {
            let lacking =
                lacking(face, face.triangles.clone().map(|it| body.corners(first + it)), origin);
            let sign = if is_inward[(first + face.triangles.start) as usize] { -1.0 } else { 1.0 };
            sum += lacking * sign;
            doubt += LACK_DOUBT * lacking.w.abs();
        }
        first += mesh.triangle_count() as u32;
    }
    if is_inward.is_none() {
        let sample = Vec::from_iter(meshes.iter().flat_map(|it| rounding::sample(it)));
        let area: f64 =
            (0..body.shell_of.len() as u32).map(|it| area_vector(body.corners(it)).length()).sum();
        // Some corners are rounded outwards and some inwards.
        doubt = Notation::of(sample.into_iter()).limit(body.bounds) * area / 16.0;
    }
    let center = if sum.w > 0.0 { origin + sum.truncate() / sum.w } else { origin };
    Some(Bulk { volume: sum.w.max(0.0), center, doubt, reach: body.bounds.size().length() / 2.0 })
}

/// Radon's seven points, with their weights. The sides' middles alone miss a quarter beside a cone's apex.
fn quadrature(corners: [DVec3; 3]) -> impl Iterator<Item = (DVec3, f64)> {
    let (middle, root) = (centroid(corners), 15_f64.sqrt());
    let ring = move |root: f64| {
        corners.map(|it| (middle.lerp(it, (1.0 - root) / 7.0), (155.0 + root) / 1200.0))
    };
    [root, -root].into_iter().flat_map(ring).chain([(middle, 9.0 / 40.0)])
}

/// The volume between a true face and its `triangles`, after its moment about `origin`.
fn lacking(face: &ExactFace, triangles: impl Iterator<Item = [DVec3; 3]>, origin: DVec3) -> DVec4 {
    let surface = &face.chart.surface;
    // The face's own figure goes by parameters, which lead astray at an apex or a pole.
    let has_pole = matches!(surface, Surface::Cone { .. } | Surface::Torus { major: 0.0, .. });
    let share = |corners: [DVec3; 3]| {
        let sag = |(point, weight): (DVec3, f64)| {
            let foot = surface.invert(point / face.scale).map(|it| surface.at(it)[0] * face.scale);
            (point - origin).extend(1.0)
                * area_vector(corners).dot(foot.unwrap_or(point) - point)
                * weight
                / 2.0
        };
        match has_pole {
            true => quadrature(corners).map(sag).sum(),
            false => (centroid(corners) - origin).extend(1.0) * area_vector(corners).length(),
        }
    };
    let sum: DVec4 = triangles.map(share).sum();
    if has_pole { sum } else { sum * (face.lacking_volume / sum.w.max(f64::MIN_POSITIVE)) }
}

/// The volume's moment about the middle of the body's box, and then the volume.
fn moments(body: &ClosedBody, meshes: &[&Mesh]) -> DVec4 {
    let is_exact = meshes.iter().all(|mesh| !mesh.exact_faces.is_empty());
    let moments = |(triangles, shells): (Vec<u32>, usize)| {
        let cluster = Cluster::new(body, triangles);
        let may_cross = !is_exact && cluster.triangles.len() >= FEWEST_TO_CROSS;
        let is_plain = shells == 1 && !body.is_tangled && !(may_cross && cluster.crosses_itself());
        let own = cluster.signed_moment.extend(cluster.signed_volume)
            * cluster.signed_volume.signum()
            + if is_plain { DVec4::ZERO } else { cluster.excess() };
        let arm = cluster.origin - body.bounds.center();
        (cluster.turn.transpose() * own.truncate() + arm * own.w).extend(own.w)
    };
    clusters(body).into_par_iter().map(moments).collect::<Vec<_>>().iter().sum()
}

/// For each triangle of the meshes in turn, whether it faces into the solid. `None` unless they
/// are closed together.
pub fn inward_triangles(meshes: &[&Mesh]) -> Option<Vec<bool>> {
    Some(inward_of(&ClosedBody::of(meshes)?))
}

fn inward_of(body: &ClosedBody) -> Vec<bool> {
    let mut is_inward = vec![false; body.shell_of.len()];
    for (triangles, _) in clusters(body) {
        let Cluster { triangles, signed_volume, .. } = Cluster::new(body, triangles);
        for triangle in triangles {
            is_inward[triangle as usize] = body.is_backwards(triangle) != (signed_volume < 0.0);
        }
    }
    is_inward
}

/// The triangles of each set of shells whose boxes meet, and the number of those shells.
fn clusters(body: &ClosedBody) -> Vec<(Vec<u32>, usize)> {
    let with_area = || {
        let all = (0..).zip(&body.shell_of).map(|(it, &shell)| (it, shell, body.corners(it)));
        all.filter(|(_, _, [a, b, c])| a != b && b != c && c != a)
    };
    let count = body.shell_of.iter().max().map_or(0, |&last| last as usize + 1);
    if count == 1 {
        return vec![((0..body.shell_of.len() as u32).collect(), 1)];
    }
    let mut boxes: Vec<Option<Bounds>> = vec![None; count];
    for (_, shell, corners) in with_area() {
        let known = &mut boxes[shell as usize];
        *known = Bounds::of_points(corners).map(|own| known.map_or(own, |it| it.union(own)));
    }
    let entries = boxes.iter().zip(0..);
    let entries = entries.filter_map(|(&it, shell)| Some((Aabb::within(body.bounds, it?), shell)));
    let (tree, mut sets) = (BoxTree::new(entries.collect()), Shells::new(count));
    let mut visits = 0..MOST_NEIGHBOURS * count;
    let search = tree.entries().iter().try_for_each(|(own, shell)| {
        tree.search(own, |other| {
            sets.join([*shell, other], false);
            visits.next().map_or(ControlFlow::Break(()), |_| ControlFlow::Continue(()))
        })
    });
    let cluster_of = if search.is_break() { vec![0; count] } else { sets.numbers() };
    let mut clusters = vec![(vec![], 0); count];
    for (_, shell) in tree.entries() {
        clusters[cluster_of[*shell as usize] as usize].1 += 1;
    }
    for (triangle, shell, _) in with_area() {
        clusters[cluster_of[shell as usize] as usize].0.push(triangle);
    }
    clusters.retain(|cluster| cluster.1 > 0);
    clusters
}

/// Shells that are measured together, in a frame whose z is the planes' normal.
struct Cluster<'a> {
    body: &'a ClosedBody<'a>,
    triangles: Vec<u32>,
    origin: DVec3,
    turn: DMat3,
    heights: [f64; 2],
    signed_volume: f64,
    signed_moment: DVec3,
}

impl<'a> Cluster<'a> {
    fn new(body: &'a ClosedBody<'a>, triangles: Vec<u32>) -> Self {
        let normal = TILT.normalize();
        let x = normal.any_orthonormal_vector();
        let mut cluster = Self {
            body,
            origin: body.corners(triangles[0])[0],
            triangles,
            turn: DMat3::from_cols(x, normal.cross(x), normal).transpose(),
            heights: [0.0; 2],
            signed_volume: 0.0,
            signed_moment: DVec3::ZERO,
        };
        for &triangle in &cluster.triangles {
            let [a, b, c] = cluster.corners(triangle);
            // This form is the integral of the cuts' signed areas even where a shell has cracks.
            cluster.signed_volume += (b - a).cross(c - a).truncate().dot((a + b + c).truncate());
            cluster.signed_moment += (a + b + c) * a.dot(b.cross(c)) / 24.0;
            let ([low, high], heights) = (cluster.heights, DVec3::new(a.z, b.z, c.z));
            cluster.heights = [low.min(heights.min_element()), high.max(heights.max_element())];
        }
        cluster.signed_volume /= 12.0;
        cluster
    }

    fn corners(&self, triangle: u32) -> [DVec3; 3] {
        self.body.corners(triangle).map(|corner| self.turn * (corner - self.origin))
    }

    /// The heights of one of `count` equal layers, and the triangles that reach into it.
    fn layer(&self, index: usize, count: usize) -> ([f64; 2], Vec<[DVec3; 3]>) {
        let [low, high] = self.heights;
        let [from, to] = [index, index + 1].map(|it| low + (high - low) * it as f64 / count as f64);
        let all = self.triangles.iter().map(|&triangle| self.corners(triangle));
        let within =
            all.filter(|it| it.iter().any(|it| it.z <= to) && it.iter().any(|it| it.z >= from));
        ([from, to], within.collect())
    }

    fn crosses_itself(&self) -> bool {
        let [low, high] = self.heights;
        let level = |probe: usize| low + (high - low) * (probe as f64 + 0.5) / PROBES as f64;
        let mut cuts = [const { Vec::new() }; PROBES];
        for &triangle in &self.triangles {
            let corners = self.corners(triangle);
            for (probe, segments) in cuts.iter_mut().enumerate() {
                segments.extend(cut(&corners, level(probe)));
            }
        }
        cuts.iter().any(|segments| self.excess_area(segments).z != 0.0)
    }

    /// What the caps would fill of a cut, less what the signed volume counts of it, after its moment.
    fn excess_area(&self, segments: &[[DVec2; 2]]) -> DVec3 {
        let signed = enclosed(segments.iter().copied());
        let excess = solid_area(segments) - signed * self.signed_volume.signum();
        // The filled outline is rounded to a grid.
        let reach = segments.iter().map(|[a, _]| a.distance(segments[0][0])).fold(0.0, f64::max);
        let rounding = 1e-8 * reach * segments.iter().map(|[a, b]| a.distance(*b)).sum::<f64>();
        if excess.z.abs() <= rounding { DVec3::ZERO } else { excess }
    }

    /// The volume that the caps would fill, less the size of the signed volume, after its moment.
    fn excess(&self) -> DVec4 {
        let count = self.triangles.len();
        // Large meshes have smooth cuts, and dear ones.
        let (layers, depth) =
            ((count.isqrt() / 2).clamp(8, 32), (20_u32.saturating_sub(count.ilog2()) / 2).max(2));
        let integral = |index| {
            let ([from, to], triangles) = self.layer(index, layers);
            let area = |level: f64| {
                let segments = Vec::from_iter(triangles.iter().filter_map(|it| cut(it, level)));
                let DVec3 { x, y, z: area } = self.excess_area(&segments);
                DVec4::new(x, y, level * area, area)
            };
            let values = [from, from.midpoint(to), to].map(area);
            let slack = 1e-6 * self.signed_volume.abs() / layers as f64;
            simpson(&area, [from, to], values, slack, depth)
        };
        let integrals: Vec<DVec4> = (0..layers).into_par_iter().map(integral).collect();
        integrals.iter().sum()
    }
}

fn cut(corners: &[DVec3; 3], level: f64) -> Option<[DVec2; 2]> {
    let ends = crossing(corners.map(|corner| corner.z - level), |corner| corners[corner])?;
    Some(ends.map(DVec3::truncate))
}

/// Simpson's rule, halving up to `depth` times. `values` are at the ends and the middle.
fn simpson(
    f: &impl Fn(f64) -> DVec4,
    [from, to]: [f64; 2],
    [a, c, e]: [DVec4; 3],
    slack: f64,
    depth: u32,
) -> DVec4 {
    let middle = from.midpoint(to);
    let (b, d) = (f(from.midpoint(middle)), f(middle.midpoint(to)));
    let coarse = (to - from) * (a + 4.0 * c + e) / 6.0;
    let fine = (to - from) * (a + 4.0 * b + 2.0 * c + 4.0 * d + e) / 12.0;
    if depth == 0 || (fine - coarse).w.abs() <= slack {
        return fine;
    }
    simpson(f, [from, middle], [a, b, c], slack, depth - 1)
        + simpson(f, [middle, to], [c, d, e], slack, depth - 1)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scene::Primitives;

    /// A corner cut from a cube of side 6 has a volume of 36. Vertex 4 halves the edge from 0 to 1.
    fn volume_of(triangles: &[[u32; 3]]) -> Option<f64> {
        let corners =
            [DVec3::ZERO, DVec3::X, DVec3::Y, DVec3::Z, DVec3::X / 2.0].map(|it| it * 6.0);
        let mesh = Mesh::new(corners.to_vec(), Primitives::Triangles(triangles.into()));
        volume(&[&mesh]).map(|volume| (volume * 1e9).round() / 1e9)
    }

    #[test]
    fn a_closed_body_has_its_volume_however_it_is_wound_or_joined_and_an_open_one_none() {
        let sides = [[0, 1, 3], [0, 3, 2], [1, 2, 3]];
        for base in [&[[0, 2, 1]][..], &[[0, 1, 2]], &[[0, 2, 4], [4, 2, 1]]] {
            assert_eq!(volume_of(&[&sides, base].concat()), Some(36.0), "{base:?}");
        }
        assert_eq!(volume_of(&sides), None);
        assert_eq!(volume_of(&[&sides[..], &[[0, 2, 4]]].concat()), None);
    }

    /// Each cube is its low corner and its side, which is negative if it is inside out.
    fn cubes(cubes: &[([f64; 3], f64)]) -> Mesh {
        const SIDES: [[u32; 4]; 6] =
            [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];
        let (mut positions, mut triangles) = (Vec::new(), Vec::new());
        for &(low, side) in cubes {
            for quad in SIDES {
                let [a, b, c, d] = quad.map(|corner| corner + positions.len() as u32);
                triangles.extend(if side > 0.0 {
                    [[a, b, c], [a, c, d]]
                } else {
                    [[a, c, b], [a, d, c]]
                });
            }
            let corner = |it: u32| DVec3::from([it & 1, it >> 1 & 1, it >> 2].map(f64::from));
            positions.extend((0..8).map(|it| DVec3::from(low) + corner(it) * side.abs()));
        }
        Mesh::new(positions, Primitives::Triangles(triangles))
    }

    #[test]
    fn shells_count_as_the_caps_fill_them() {
        let big = ([0.0; 3], 10.0);
        for (what, others, expected, slack) in [
            ("a cavity", &[([2.0; 3], -6.0)][..], 784.0, 1e-12),
            ("an island in a cavity", &[([2.0; 3], -6.0), ([3.0; 3], 2.0)], 792.0, 1e-12),
            ("inside out and apart", &[([20.0; 3], -6.0)], 1216.0, 1e-12),
            ("inside out and touching", &[([10.0, 1.0, 1.0], -6.0)], 1216.0, 1e-5),
            ("sharing a face", &[([10.0, 0.0, 0.0], 10.0)], 2000.0, 1e-12),
            ("overlapping", &[([4.0, 4.0, 0.0], 10.0)], 1640.0, 1e-5),
            ("overlapping by a film", &[([9.9, 0.0, 0.0], 10.0)], 1990.0, 1e-5),
            ("wholly within", &[([2.0; 3], 6.0)], 1000.0, 1e-5),
            ("there twice", &[big], 1000.0, 1e-5),
        ] {
            let mut mesh = cubes(&[&[big], others].concat());
            for order in ["in turn", "shuffled", "all inside out"] {
                let found = volume(&[&mesh]).unwrap();
                assert!((found / expected - 1.0).abs() < slack, "{what}, {order}: {found}");
                let Primitives::Triangles(triangles) = &mut mesh.primitives else { unreachable!() };
                match order {
                    "in turn" => triangles.sort_by_key(|it| it.map(|corner| corner % 8)),
                    _ => triangles.iter_mut().for_each(|it| it.swap(0, 1)),
                }
            }
        }
    }

    #[test]
    fn what_two_shells_share_counts_once_towards_the_centre() {
        // 1000 about 5, and of the other's 216, the 144 from x = 10 to 14.
        let mesh = cubes(&[([0.0; 3], 10.0), ([8.0, 2.0, 2.0], 6.0)]);
        let expected = DVec3::new((5000.0 + 144.0 * 12.0) / 1144.0, 5.0, 5.0);
        let found = bulk(&[&mesh]).unwrap().center;
        assert!(found.distance(expected) < 1e-4, "{found}");
    }

    #[test]
    fn a_shell_that_crosses_itself_counts_what_it_holds_twice_once() {
        // A square tube, bent through a turn and a half: a ring from radius 2 to 3, 1 high.
        let ring = |step: u32| {
            let spoke = DVec2::from_angle(f64::from(step) * std::f64::consts::TAU / 200.5);
            [(2.0, 0.0), (3.0, 0.0), (3.0, 1.0), (2.0, 1.0)].map(|(r, z)| (spoke * r).extend(z))
        };
        let mut triangles = vec![[0, 1, 2], [0, 2, 3], [1200, 1202, 1201], [1200, 1203, 1202]];
        for a in 0..1200 {
            let b = a / 4 * 4 + (a + 1) % 4;
            triangles.extend([[a, b + 4, b], [a, a + 4, b + 4]]);
        }
        let mesh = Mesh::new((0..=300).flat_map(ring), Primitives::Triangles(triangles));
        let share = volume(&[&mesh]).unwrap() / (5.0 * std::f64::consts::PI);
        assert!((share - 1.0).abs() < 1e-3, "{share}");
    }
}
