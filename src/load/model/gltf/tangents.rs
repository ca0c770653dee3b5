//! Tangents for a normal map whose mesh has none, by MikkTSpace, as glTF prescribes.

use bevy_mikktspace::{Geometry, TangentSpace, generate_tangents};
use glam::{Vec2, Vec3, Vec4};
use rustc_hash::FxHashMap;

use crate::load::parse_error::{ParseError, Parsed, contain_panic};
use crate::scene::normals::with_normals;
use crate::scene::{Bounds, Mesh, Primitives, TextureMap, UvSet};

/// Roughly the memory that making tangents takes.
pub(super) const BYTES_A_TRIANGLE: usize = 512;

/// MikkTSpace takes quadratic time in the faces at a vertex. Past this many, each keeps its own.
const CROWDED_VERTEX: u32 = 128;

/// A valid triangle mesh with normals and tangents for `map`; vertices are split to suit.
pub(super) fn with_tangents(mesh: Mesh, map: &TextureMap) -> Parsed<Mesh> {
    let mesh = if mesh.normals.is_empty() { with_normals(&mesh) } else { mesh };
    let mut surface = TangentInput::new(&mesh, map);
    contain_panic(|| {
        generate_tangents(&mut surface).map_err(|_| ParseError::new("no tangents fit it"))
    })?;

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

struct TangentInput<'a> {
    mesh: &'a Mesh,
    /// Within a unit box, so that f32 holds them.
    positions: Vec<Vec3>,
    /// With v upwards, as a normal map's green is.
    uvs: Vec<Vec2>,
    /// The triangles that MikkTSpace is shown.
    faces: Vec<usize>,
    corner_tangents: Vec<Vec4>,
}

impl<'a> TangentInput<'a> {
    fn new(mesh: &'a Mesh, map: &TextureMap) -> Self {
        let bounds = Bounds::of_points(mesh.positions.iter().copied());
        let (center, size) =
            bounds.map(|b| (b.center(), b.size().max_element())).unwrap_or_default();
        let scale = if size > 0.0 { size } else { 1.0 };
        let uvs = if map.uv_set == UvSet::First { &mesh.uvs } else { &mesh.second_uvs };
        let upright = |&uv| map.texture_from_uv.transform_vector2(uv) * Vec2::new(1.0, -1.0);
        let positions: Vec<Vec3> = mesh
            .positions
            .iter()
            .map(|&position| ((position - center) / scale).as_vec3())
            .collect();
        let uvs: Vec<Vec2> = uvs.iter().map(upright).collect();
        let own_tangents = |triangle: &[u32; 3]| {
            let corners = triangle.map(|vertex| vertex as usize);
            [face_tangent(corners.map(|i| positions[i]), corners.map(|i| uvs[i])); 3]
        };
        let corner_tangents = mesh.triangles().iter().flat_map(own_tangents).collect();
        let faces = uncrowded_faces(&positions, mesh.triangles());
        Self { mesh, positions, uvs, faces, corner_tangents }
    }

    fn vertex(&self, face: usize, corner: usize) -> usize {
        self.mesh.triangles()[self.faces[face]][corner] as usize
    }
}

/// The way that u grows across a face, and in w whether its texture is mirrored.
fn face_tangent([a, b, c]: [Vec3; 3], [uv_a, uv_b, uv_c]: [Vec2; 3]) -> Vec4 {
    let (along_b, along_c) = (uv_b - uv_a, uv_c - uv_a);
    let sign = if along_b.perp_dot(along_c) < 0.0 { -1.0 } else { 1.0 };
    let tangent = ((b - a) * along_c.y - (c - a) * along_b.y) * sign;
    tangent.normalize_or(Vec3::X).extend(sign)
}

fn uncrowded_faces(positions: &[Vec3], triangles: &[[u32; 3]]) -> Vec<usize> {
    // Adding zero turns -0 into 0.
    let place = |&vertex: &u32| (positions[vertex as usize] + 0.0).to_array().map(f32::to_bits);
    let mut faces_at = FxHashMap::<_, u32>::default();
    for vertex in triangles.as_flattened() {
        *faces_at.entry(place(vertex)).or_default() += 1;
    }
    let has_room = |vertex| faces_at[&place(vertex)] <= CROWDED_VERTEX;
    (0..triangles.len()).filter(|&face| triangles[face].iter().all(has_room)).collect()
}

impl Geometry for TangentInput<'_> {
    fn num_faces(&self) -> usize {
        self.faces.len()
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
            self.corner_tangents[self.faces[face] * 3 + corner] = tangent;
        }
    }
}
