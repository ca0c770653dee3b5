//! Tangents for a normal map whose mesh has none, by MikkTSpace, as glTF prescribes.

use bevy_mikktspace::{Geometry, TangentSpace, generate_tangents};
use glam::{Vec2, Vec3, Vec4};
use rustc_hash::FxHashMap;

use crate::load::flaw::{Flaw, Parsed, contain_panic};
use crate::scene::normals::with_normals;
use crate::scene::{Bounds, Mesh, Primitives, TextureMap, UvSet};

/// Roughly the memory that making tangents takes.
pub(super) const BYTES_A_TRIANGLE: usize = 512;

/// A valid triangle mesh with normals and tangents for `map`; vertices are split to suit.
pub(super) fn with_tangents(mesh: Mesh, map: &TextureMap) -> Parsed<Mesh> {
    let mesh = if mesh.normals.is_empty() { with_normals(&mesh) } else { mesh };
    let mut surface = Surface::new(&mesh, map);
    contain_panic(|| generate_tangents(&mut surface).map_err(|_| Flaw::new("no tangents fit it")))?;

    let mut vertex_of = FxHashMap::default();
    let (mut sources, mut tangents) = (Vec::new(), Vec::new());
    let mut triangles = mesh.triangles().to_vec();
    for (index, tangent) in triangles.as_flattened_mut().iter_mut().zip(surface.corner_tangents) {
        *index =
            *vertex_of.entry((*index, tangent.to_array().map(f32::to_bits))).or_insert_with(|| {
                sources.push(*index);
                tangents.push(tangent);
                sources.len() as u32 - 1
            });
    }
    Ok(Mesh { tangents, ..mesh.with_vertices(&sources, Primitives::Triangles(triangles)) })
}

struct Surface<'a> {
    mesh: &'a Mesh,
    /// Within a unit box, so that f32 holds them.
    positions: Vec<Vec3>,
    /// With v upwards, as a normal map's green is.
    uvs: Vec<Vec2>,
    corner_tangents: Vec<Vec4>,
}

impl<'a> Surface<'a> {
    fn new(mesh: &'a Mesh, map: &TextureMap) -> Self {
        let bounds = Bounds::of_points(mesh.positions.iter().copied());
        let (center, size) =
            bounds.map(|b| (b.center(), b.size().max_element())).unwrap_or_default();
        let scale = if size > 0.0 { size } else { 1.0 };
        let uvs = if map.uv_set == UvSet::First { &mesh.uvs } else { &mesh.second_uvs };
        let upright = |&uv| map.texture_from_uv.transform_vector2(uv) * Vec2::new(1.0, -1.0);
        Self {
            mesh,
            positions: mesh.positions.iter().map(|&p| ((p - center) / scale).as_vec3()).collect(),
            uvs: uvs.iter().map(upright).collect(),
            corner_tangents: vec![Vec3::X.extend(1.0); mesh.triangle_count() * 3],
        }
    }

    fn vertex(&self, face: usize, corner: usize) -> usize {
        self.mesh.triangles()[face][corner] as usize
    }
}

impl Geometry for Surface<'_> {
    fn num_faces(&self) -> usize {
        self.mesh.triangle_count()
    }

    fn num_vertices_of_face(&self, _: usize) -> usize {
        3
    }

    fn position(&self, face: usize, corner: usize) -> [f32; 3] {
        self.positions[self.vertex(face, corner)].into()
    }

    fn normal(&self, face: usize, corner: usize) -> [f32; 3] {
        self.mesh.normals[self.vertex(face, corner)].into()
    }

    fn tex_coord(&self, face: usize, corner: usize) -> [f32; 2] {
        self.uvs[self.vertex(face, corner)].into()
    }

    fn set_tangent(&mut self, space: Option<TangentSpace>, face: usize, corner: usize) {
        let tangent = space.map(|space| Vec4::from(space.tangent_encoded()));
        if let Some(tangent) = tangent.filter(|tangent| tangent.is_finite()) {
            self.corner_tangents[face * 3 + corner] = tangent;
        }
    }
}
