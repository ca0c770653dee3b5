//! Triangles that the host has put in order, and maybe cut, as vertices for one frame.

use glam::{DAffine3, DVec3, DVec4, Mat3};
use rayon::prelude::*;

use super::chunks::{BATCH_SIZE, Chunk};
use super::draws::{Draw, DrawList, instance_at};
use super::layout::{Vertex, VertexDetail};
use super::resources::Resources;
use super::vertices::VertexLists;
use crate::frame::Frame;
use crate::frame::contacts::NONE;
use crate::frame::item::ShadingMode;
use crate::frame::surface::SurfacePoint;
use crate::frame::triangles::Triangle;
use crate::scene::view::Ray;

/// All or part of a triangle.
#[derive(Clone, Copy)]
pub struct SubTriangle<'a> {
    pub source: &'a Triangle,
    /// In view space, turning the same way as the source's.
    pub corners: [DVec3; 3],
}

/// Draws `pieces` in their order. `slots` has each item's material.
pub fn draw_list(
    resources: &Resources,
    frame: &Frame,
    pieces: &[SubTriangle],
    slots: &[usize],
) -> DrawList {
    let mut list = DrawList::default();
    list.instances.push(instance_at(DAffine3::IDENTITY, Mat3::IDENTITY));
    let batches = pieces.chunks(BATCH_SIZE).map(|pieces| {
        let corners = pieces.par_iter().flat_map_iter(|piece| {
            piece.corners.map(|corner| vertex_at(frame, piece.source, corner))
        });
        let (vertices, details) = corners.unzip();
        let triangles = (0..pieces.len() as u32).map(|i| [3 * i, 3 * i + 1, 3 * i + 2]).collect();
        VertexLists { vertices, details, triangles }
    });
    list.chunks = Chunk::upload_all(resources, batches);
    for (chunk, buffers) in list.chunks.iter().enumerate() {
        let pieces = &pieces[buffers.first_primitive..][..buffers.triangle_count];
        list.draws.extend(pieces.iter().zip(0..).map(|(piece, number)| Draw {
            chunk,
            slot: slots[piece.source.item as usize],
            indices: 3 * number..3 * number + 3,
            instances: 0..1,
            rect: piece.source.rect,
            fragments: 0.0,
        }));
    }
    list
}

fn vertex_at(frame: &Frame, source: &Triangle, point: DVec3) -> (Vertex, VertexDetail) {
    let normal = DVec4::truncate(source.plane());
    let weights = source.weights_along(&Ray { origin: point, direction: normal });
    let surface = SurfacePoint::new(frame, source, weights);
    let extra = match surface.item.shading {
        ShadingMode::Flat => surface.centroid().as_vec3().extend(1.0),
        _ => surface.tangent(),
    };
    let plane = frame.face_plane(source);
    let vertex = Vertex {
        position: point.as_vec3().into(),
        normal: surface.normal().into(),
        color: surface.color().into(),
        primitive: frame.contact_of(source).unwrap_or(NONE),
        plane: (plane / plane.truncate().length()).as_vec4().into(),
    };
    (vertex, VertexDetail { uvs: surface.uvs().into(), extra: extra.into() })
}
