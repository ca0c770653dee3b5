//! Triangles whose equal corners share a vertex.

use std::hash::BuildHasher;

use glam::{DVec3, Vec4};
use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::load::parse_error::{Parsed, reserve, reserving};

#[derive(Default)]
pub struct Solid {
    pub name: String,
    pub positions: Vec<DVec3>,
    /// Empty, or one for each position.
    pub colors: Vec<Vec4>,
    pub triangles: Vec<[u32; 3]>,
    /// Indices alone: with their keys they would take more room than the mesh.
    vertices: HashTable<u32>,
}

fn bits(position: DVec3) -> [u64; 3] {
    position.to_array().map(f64::to_bits)
}

impl Solid {
    pub fn named(name: String) -> Self {
        Self { name, ..Self::default() }
    }

    /// Makes room for `triangles` more, with `vertices` new vertices.
    pub fn reserve(&mut self, triangles: usize, vertices: usize) -> Parsed<()> {
        reserve(&mut self.triangles, triangles)?;
        reserve(&mut self.positions, vertices)?;
        let hash = |&vertex: &u32| FxBuildHasher.hash_one(bits(self.positions[vertex as usize]));
        reserving(|| self.vertices.try_reserve(vertices, hash))
    }

    /// Either all of a solid's triangles have a colour, or none has.
    pub fn add(&mut self, corners: [DVec3; 3], color: Option<Vec4>) -> Parsed<()> {
        self.reserve(1, 3)?;
        reserve(&mut self.colors, if color.is_some() { 3 } else { 0 })?;
        let Self { positions, colors, triangles, vertices, .. } = self;
        triangles.push(corners.map(|corner| {
            let is_same = |&it: &u32| {
                bits(positions[it as usize]) == bits(corner)
                    && colors.get(it as usize).copied() == color
            };
            let hash = |&it: &u32| FxBuildHasher.hash_one(bits(positions[it as usize]));
            let next = positions.len() as u32;
            let vertex = *vertices
                .entry(FxBuildHasher.hash_one(bits(corner)), is_same, hash)
                .or_insert(next)
                .get();
            if vertex == next {
                positions.push(corner);
                colors.extend(color);
            }
            vertex
        }));
        Ok(())
    }
}
