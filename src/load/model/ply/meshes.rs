//! Makes meshes of a PLY file's elements.

use std::collections::BTreeMap;
use std::iter::repeat_n;

use glam::{DVec3, Vec4};

use super::body::{Body, Faces};
use crate::load::model::polygon::{Triangulator, in_threes};
use crate::load::parse_error::Parsed;
use crate::scene::{Association, ColorSpace, Mesh, Primitives};

/// The body's meshes, each with the number of its texture.
pub(super) fn of(
    body: Body,
    texture_count: usize,
    color_space: ColorSpace,
) -> Parsed<Vec<(usize, Mesh)>> {
    let Body { vertices, faces, strips, mut edges } = body;
    let mut shared = Mesh {
        positions: vertices.positions,
        normals: vertices.normals.unwrap_or_default(),
        colors: vertices.colors.map(|colors| colors.decode(color_space)).unwrap_or_default(),
        uvs: vertices.uvs.unwrap_or_default(),
        fields: vertices.fields,
        ..Mesh::new([DVec3::ZERO; 0], Primitives::Points(Vec::new()))
    };
    let mut meshes = Vec::new();
    if !edges.corners.is_empty() {
        let own = std::mem::take(&mut edges.fields);
        let (mut lines, corners, _) = with_face_attributes(shared.clone(), edges, color_space);
        lines.fields.extend(own);
        let primitives = Primitives::Lines(corners.as_chunks().0.to_vec());
        meshes.push((0, Mesh { primitives, ..lines }));
    }
    if !strips.corners.is_empty() {
        meshes.push((0, surface(shared.clone(), strips, color_space)?));
    }
    if !faces.corners.is_empty() {
        let numbers = (texture_count > 1).then(|| texture_of_each_triangle(&faces)).flatten();
        let mesh = surface(shared, faces, color_space)?;
        match numbers {
            Some(numbers) => meshes.extend(split_by_texture(&mesh, &numbers)),
            None => meshes.push((0, mesh)),
        }
    } else if meshes.is_empty() {
        shared.primitives = Primitives::Points((0..shared.positions.len() as u32).collect());
        meshes.push((0, shared));
    }
    Ok(meshes)
}

fn surface(vertices: Mesh, mut faces: Faces, color_space: ColorSpace) -> Parsed<Mesh> {
    let own = std::mem::take(&mut faces.fields);
    let (mut mesh, corners, sizes) = with_face_attributes(vertices, faces, color_space);
    if !own.is_empty() {
        let each = (0..)
            .zip(&sizes)
            .flat_map(|(face, &size)| repeat_n(face, size.saturating_sub(2) as usize));
        let face_of = Vec::from_iter(each);
        mesh.fields.extend(own.iter().map(|field| field.gathered(&face_of)));
    }
    if sizes.iter().all(|&size| size == 3) {
        return Ok(Mesh { primitives: Primitives::Triangles(in_threes(corners)), ..mesh });
    }
    let (mut triangulator, mut triangles) = (Triangulator::default(), Vec::new());
    let mut unread = corners.as_slice();
    for (number, &size) in (1..).zip(&sizes) {
        let face;
        (face, unread) = unread.split_at(size as usize);
        let cut = triangulator.cut(face.iter().map(|&index| mesh.positions[index as usize]));
        let cut = cut.map_err(|fault| fault.within(format_args!("face {number}")))?;
        triangles.extend(cut.iter().map(|triangle| triangle.map(|corner| face[corner as usize])));
    }
    Ok(Mesh { primitives: Primitives::Triangles(triangles), ..mesh })
}

/// Gives each corner a vertex of its own if the faces have colours or texture coordinates.
/// Returns the vertices, the vertex at each corner, and the size of each face.
fn with_face_attributes(
    vertices: Mesh,
    faces: Faces,
    color_space: ColorSpace,
) -> (Mesh, Vec<u32>, Vec<u32>) {
    let Faces { corners, sizes, colors, uvs, .. } = faces;
    let colors = colors.map(|colors| colors.decode(color_space));
    let colors = colors.filter(|colors| faces_say_more(colors, &vertices.colors));
    if colors.is_none() && uvs.is_none() {
        return (vertices, corners, sizes);
    }
    let mut mesh = vertices.with_vertices(&corners, Primitives::Points(Vec::new()));
    if let Some(colors) = colors {
        let each = colors.into_iter().zip(&sizes);
        mesh.colors = each.flat_map(|(color, &size)| repeat_n(color, size as usize)).collect();
    }
    if let Some(uvs) = uvs {
        mesh.uvs = uvs;
    }
    (mesh, (0..corners.len() as u32).collect(), sizes)
}

/// Exporters that write both kinds of colour fill the unused kind with one value.
fn faces_say_more(face_colors: &[Vec4], vertex_colors: &[Vec4]) -> bool {
    let Some(first) = vertex_colors.first() else { return true };
    vertex_colors.iter().all(|color| color == first)
        && face_colors.iter().any(|&color| color != Vec4::ONE)
}

fn texture_of_each_triangle(faces: &Faces) -> Option<Vec<u32>> {
    let each = faces.texture_numbers.as_ref()?.iter().zip(&faces.sizes);
    Some(each.flat_map(|(&n, &size)| repeat_n(n, size.saturating_sub(2) as usize)).collect())
}

fn split_by_texture(mesh: &Mesh, numbers: &[u32]) -> Vec<(usize, Mesh)> {
    let mut triangles_of = BTreeMap::<u32, Vec<u32>>::new();
    for (triangle, &number) in (0..).zip(numbers) {
        triangles_of.entry(number).or_default().push(triangle);
    }
    let piece = |(number, own): (u32, Vec<u32>)| {
        let corners = Vec::from_iter(own.iter().flat_map(|&it| mesh.triangles()[it as usize]));
        let triangles = Primitives::Triangles(in_threes((0..corners.len() as u32).collect()));
        let mut piece = mesh.with_vertices(&corners, triangles);
        piece.fields.retain(|it| it.on == Association::Points);
        let on_cells = mesh.fields.iter().filter(|it| it.on == Association::Cells);
        piece.fields.extend(on_cells.map(|it| it.gathered(&own)));
        (number as usize, piece)
    };
    triangles_of.into_iter().map(piece).collect()
}
