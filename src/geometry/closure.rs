//! Whether a body is closed, and its shells: for most bodies with little memory beside the mesh.

use std::collections::hash_map::Entry;

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::borders;
use super::shells::Shells;
use super::topology::{Topology, tolerance};
use crate::scene::{Bounds, Mesh, position_key};

/// Meshes that are closed together. Their triangles are numbered in turn.
pub struct ClosedBody<'a> {
    meshes: &'a [&'a Mesh],
    /// The number of each mesh's first triangle.
    starts: Vec<usize>,
    pub bounds: Bounds,
    pub shell_of: Vec<u32>,
    /// Empty if no triangle is wound against its shell.
    is_backwards: Vec<bool>,
    /// Whether more than two faces may meet at an edge, so that one shell is really several.
    pub is_tangled: bool,
}

impl<'a> ClosedBody<'a> {
    pub fn of(meshes: &'a [&'a Mesh]) -> Option<Self> {
        let solid = meshes.iter().filter(|mesh| mesh.triangle_count() > 0);
        let bounds = Bounds::of_points(solid.flat_map(|mesh| mesh.positions.iter().copied()))?;
        let mut count = 0;
        let start = |mesh: &&Mesh| {
            count += mesh.triangle_count();
            count - mesh.triangle_count()
        };
        let starts = meshes.iter().map(start).collect();
        let mut body = Self {
            meshes,
            starts,
            bounds,
            shell_of: vec![],
            is_backwards: vec![],
            is_tangled: false,
        };

        // An edge is here only until its twin comes, which in most files is soon.
        let mut unpaired = FxHashMap::<u64, (u32, u8, bool)>::default();
        // An edge adds its hash one way and takes it away the other, so twins cancel if wound alike.
        let (mut winding, mut shells) = (0_u64, Shells::new(count));
        for triangle in 0..count as u32 {
            let hashes = body.corners(triangle).map(hash_of);
            for side in 0..3 {
                let (start, end) = (hashes[side], hashes[(side + 1) % 3]);
                if start == end {
                    continue;
                }
                let (key, rises) = (mixed(start.wrapping_add(end)), start < end);
                winding = winding.wrapping_add(if rises { key } else { key.wrapping_neg() });
                match unpaired.entry(key) {
                    Entry::Occupied(twin) => {
                        let (other, _, other_rises) = twin.remove();
                        body.is_tangled |= rises == other_rises;
                        shells.join([triangle, other], false);
                    }
                    Entry::Vacant(place) => _ = place.insert((triangle, side as u8, rises)),
                }
            }
        }
        if unpaired.is_empty() && winding == 0 {
            return Some(Self { shell_of: shells.numbers(), ..body });
        }
        drop(shells);
        let segment = |(triangle, side, _): (u32, u8, bool)| {
            [side, (side + 1) % 3].map(|end| body.corners(triangle)[usize::from(end)])
        };
        let loose = Vec::from_iter(unpaired.into_values().map(segment));
        if borders::has_gap(&loose, tolerance(bounds)) {
            return None;
        }
        // What is left has T-junctions or faces that are wound backwards.
        let Topology { shell_of, is_backwards, is_closed, .. } = Topology::new(meshes);
        is_closed.then_some(Self { shell_of, is_backwards, is_tangled: false, ..body })
    }

    pub fn is_backwards(&self, triangle: u32) -> bool {
        self.is_backwards.get(triangle as usize) == Some(&true)
    }

    /// Wound as its shell is.
    pub fn corners(&self, triangle: u32) -> [DVec3; 3] {
        let index = self.starts.partition_point(|&start| start <= triangle as usize) - 1;
        let mesh = self.meshes[index];
        let [a, b, c] = mesh.triangles()[triangle as usize - self.starts[index]];
        let vertices = if self.is_backwards(triangle) { [a, c, b] } else { [a, b, c] };
        vertices.map(|vertex| mesh.positions[vertex as usize])
    }
}

#[inline]
pub fn hash_of(position: DVec3) -> u64 {
    position_key(position).into_iter().fold(1, |hash, bits| mixed(hash ^ bits))
}

/// SplitMix64's finaliser. Hashes stand for their edges here, so every bit must count. Records'
/// sketches are made with it too, so it may not change.
pub fn mixed(mut bits: u64) -> u64 {
    for (shift, factor) in [(30, 0xbf58_476d_1ce4_e5b9), (27, 0x94d0_49bb_1331_11eb)] {
        bits = (bits ^ bits >> shift).wrapping_mul(factor);
    }
    bits ^ bits >> 31
}
