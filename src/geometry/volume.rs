//! The volume of a body, for most of them with little memory beside the mesh's own.

use std::collections::hash_map::Entry;

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::borders;
use super::topology::{Topology, tolerance};
use crate::scene::{Bounds, Mesh};

/// `None` unless the meshes together are closed.
pub fn volume(meshes: &[&Mesh]) -> Option<f64> {
    let solid = || meshes.iter().zip(0_u32..).filter(|(mesh, _)| mesh.triangle_count() > 0);
    let bounds = Bounds::of_points(solid().flat_map(|(mesh, _)| mesh.positions.iter().copied()))?;
    // An edge is here only until its twin comes, which in most files is soon.
    let mut unpaired = FxHashMap::default();
    // An edge adds its hash one way and takes it away the other, so twins cancel if wound alike.
    let (mut winding, mut sum) = (0_u64, 0.0);
    for (mesh, number) in solid() {
        for &vertices in mesh.triangles() {
            let corners = vertices.map(|vertex| mesh.positions[vertex as usize]);
            let ([a, b, c], hashes) =
                (corners.map(|it| it - bounds.center()), corners.map(hash_of));
            sum += (b - a).cross(c - a).dot(a) / 6.0;
            for [from, to] in [[0, 1], [1, 2], [2, 0]] {
                let (start, end) = (hashes[from], hashes[to]);
                if start == end {
                    continue;
                }
                let key = mixed(start.wrapping_add(end));
                winding = winding.wrapping_add(if start < end { key } else { key.wrapping_neg() });
                match unpaired.entry(key) {
                    Entry::Occupied(twin) => _ = twin.remove(),
                    Entry::Vacant(place) => {
                        _ = place.insert((number, [vertices[from], vertices[to]]))
                    }
                }
            }
        }
    }
    if unpaired.is_empty() && winding == 0 {
        return Some(sum.abs());
    }
    let segment = |(mesh, ends): (u32, [u32; 2])| {
        ends.map(|vertex| meshes[mesh as usize].positions[vertex as usize])
    };
    let loose = Vec::from_iter(unpaired.into_values().map(segment));
    let is_open = !borders::matched(&loose, tolerance(bounds)).1.is_empty();
    // What is left has T-junctions or faces that are wound backwards.
    if is_open { None } else { Topology::new(meshes).volume }
}

fn hash_of(position: DVec3) -> u64 {
    // Adding zero turns -0 into 0.
    (position + 0.0).to_array().into_iter().fold(1, |hash, it| mixed(hash ^ it.to_bits()))
}

/// SplitMix64's finaliser. Hashes stand for their edges here, so every bit must count.
fn mixed(mut bits: u64) -> u64 {
    for (shift, factor) in [(30, 0xbf58_476d_1ce4_e5b9), (27, 0x94d0_49bb_1331_11eb)] {
        bits = (bits ^ bits >> shift).wrapping_mul(factor);
    }
    bits ^ bits >> 31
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
}
