//! Triangles that the host has put in order, and maybe cut, as vertices for one frame.

use glam::{DAffine3, DVec3, DVec4, Mat3};

use super::chunks::{self, BATCH_SIZE};
use super::draws::{Draw, DrawList, instance_at};
use super::resources::Resources;
use super::vertex_format::{Vertex, VertexFormat};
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
    let batches = Vec::from_iter(pieces.chunks(BATCH_SIZE / 16));
    let lists_of = |batch: usize| {
        let triangles = (0..batches[batch].len() as u32).map(|i| [3 * i, 3 * i + 1, 3 * i + 2]);
        let mut lists = VertexLists { words: Vec::new(), triangles: triangles.collect() };
        for &SubTriangle { source, corners } in batches[batch] {
            for corner in corners {
                VertexFormat::WHOLE.push(&mut lists.words, &vertex_at(frame, source, corner));
            }
        }
        lists
    };
    let sizes = Vec::from_iter(batches.iter().map(|batch| batch.len()));
    let placements = chunks::upload(resources, VertexFormat::WHOLE, &sizes, lists_of);
    for (pieces, placement) in batches.into_iter().zip(placements) {
        let (chunk, firsts) =
            (list.number_of(&placement.chunk), (placement.first_index..).step_by(3));
        list.draws.extend(pieces.iter().zip(firsts).map(|(piece, first)| Draw {
            chunk,
            slot: slots[piece.source.item as usize],
            indices: first..first + 3,
            instances: 0..1,
            rect: piece.source.rect,
            fragments: 0.0,
            takes_device_depth: false,
        }));
    }
    list
}

fn vertex_at(frame: &Frame, source: &Triangle, point: DVec3) -> Vertex {
    let normal = DVec4::truncate(source.plane());
    let weights = source.weights_along(&Ray { origin: point, direction: normal });
    let surface = SurfacePoint::new(frame, source, weights);
    let extra = match surface.item.shading {
        ShadingMode::Flat => surface.centroid().as_vec3().extend(1.0),
        _ => surface.tangent(),
    };
    let plane = frame.face_plane(source);
    Vertex {
        position: point.as_vec3(),
        primitive: frame.contact_of(source).unwrap_or(NONE),
        plane: (plane / plane.truncate().length()).as_vec4(),
        normal: surface.normal(),
        color: surface.color(),
        uvs: surface.uvs(),
        extra,
    }
}
