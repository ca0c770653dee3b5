//! Binary PLY. Each body's vertices are joined, so its colours go on its faces where they can.

use glam::{DVec3, Vec3, Vec4};

use super::Written;
use super::losses::{self, Feature::*};
use super::model::{Model, is_far};
use super::piece::{Numbering, Piece, stored};
use crate::scene::{Bounds, Wrap, position_key};

const COLOR: &str =
    "property uchar red\nproperty uchar green\nproperty uchar blue\nproperty uchar alpha\n";

pub fn write(model: &Model, stem: &str) -> Written {
    let pieces = || model.shapes.iter().flat_map(|shape| &shape.pieces);
    let is_cloud = pieces().all(|it| it.mesh.primitives.corners_each() == 1);
    let has_normals = is_cloud && pieces().all(|it| !it.mesh.normals.is_empty());
    // The file has one texture, which replaces all colours.
    let key = |it: &Piece| {
        it.image(it.color()).filter(|_| it.mesh.triangle_count() > 0).map(|it| it.key())
    };
    let first = pieces()
        .next()
        .filter(|&first| key(first).is_some() && pieces().all(|it| key(it) == key(first)));
    let image = first.and_then(|it| it.image(it.color()));
    let has_colors = image.is_none() && !losses::among(model, &[Colors, Opacity]).is_empty();
    let by_vertex = has_colors
        && pieces().any(|it| !it.mesh.colors.is_empty() || it.mesh.triangle_count() == 0);
    let by_face = has_colors && !by_vertex;

    let mut unheld = vec![Tree, Names, Instances, Cutouts, Finish, BlendStates];
    unheld.push(if image.is_some() { VertexColors } else { Textures });
    unheld
        .extend((!has_normals).then_some(Normals).into_iter().chain((!is_cloud).then_some(Points)));
    let mut losses = losses::among(model, &unheld);

    let mut vertices: Vec<(DVec3, Vec3, [u8; 4])> = Vec::new();
    let (mut faces, mut edges, mut counts) = (Vec::new(), Vec::new(), [0; 2]);
    for (_, shape, placement) in model.bodies() {
        let (mut numbers, first) = (Numbering::default(), vertices.len() as u32);
        let for_normals = placement.matrix3.inverse().transpose();
        for piece @ Piece { mesh, material } in &shape.pieces {
            let (color, colors) = (piece.color(), Vec::from_iter(piece.vertex_colors()));
            let map = material.texture.as_ref().filter(|_| image.is_some());
            losses.extend(map.filter(|it| it.sampler.wrap != [Wrap::Repeat; 2]).map(|_| Tiling));
            let uvs = Vec::from_iter(map.into_iter().flat_map(|it| piece.uvs(it)));
            let mut vertex = |index: u32| {
                let position = mesh.positions[index as usize];
                let own = if by_vertex {
                    stored(color * colors.get(index as usize).unwrap_or(&Vec4::ONE))
                } else {
                    [0; 4]
                };
                let normal = mesh.normals.get(index as usize).filter(|_| has_normals);
                let normal = normal.map_or(Vec3::ZERO, |it| {
                    (for_normals * it.as_dvec3()).normalize_or_zero().as_vec3()
                });
                let add = |vertices: &mut Vec<_>| {
                    vertices.push((placement.transform_point3(position), normal, own))
                };
                if is_cloud {
                    add(&mut vertices);
                    return 0;
                }
                first + numbers.of((position_key(position), own), || add(&mut vertices))
            };
            let face_color = stored(color);
            for corners in mesh.primitives.indices().chunks(mesh.primitives.corners_each()) {
                match *corners {
                    [a, b, c] => {
                        let [a, b, c] = [a, b, c].map(&mut vertex);
                        if a == b || b == c || c == a {
                            continue;
                        }
                        faces.push(3);
                        faces.extend([a, b, c].into_iter().flat_map(u32::to_le_bytes));
                        faces.extend(face_color.iter().filter(|_| by_face));
                        faces.extend(map.map(|_| 6));
                        let own = corners.iter().filter_map(|&it| uvs.get(it as usize));
                        faces.extend(
                            own.flat_map(|uv| [uv.x, 1.0 - uv.y]).flat_map(f32::to_le_bytes),
                        );
                        counts[0] += 1;
                    }
                    [a, b] => {
                        edges
                            .extend([a, b].map(&mut vertex).into_iter().flat_map(u32::to_le_bytes));
                        counts[1] += 1;
                    }
                    _ if is_cloud => _ = vertex(corners[0]),
                    _ => {}
                }
            }
        }
    }

    let bounds = Bounds::of_points(vertices.iter().map(|it| it.0));
    let is_double =
        bounds.is_some_and(|it| is_far(it) || !(it.min.as_vec3() * it.max.as_vec3()).is_finite());
    let companions = Vec::from_iter(image.map(|it| (format!("{stem}.texture.png"), it.to_png())));
    let mut header = String::from("ply\nformat binary_little_endian 1.0\n");
    header.extend(companions.iter().map(|it| format!("comment TextureFile {}\n", it.0)));
    header += &format!("element vertex {}\n", vertices.len());
    header.extend(
        ["x", "y", "z"].map(|axis| {
            format!("property {} {axis}\n", if is_double { "double" } else { "float" })
        }),
    );
    for (is_there, lines) in [
        (has_normals, "property float nx\nproperty float ny\nproperty float nz\n"),
        (by_vertex, COLOR),
        (
            counts[0] > 0,
            &format!("element face {}\nproperty list uchar int vertex_indices\n", counts[0]),
        ),
        (counts[0] > 0 && by_face, COLOR),
        (counts[0] > 0 && !companions.is_empty(), "property list uchar float texcoord\n"),
        (
            counts[1] > 0,
            &format!("element edge {}\nproperty int vertex1\nproperty int vertex2\n", counts[1]),
        ),
        (true, "end_header\n"),
    ] {
        header += if is_there { lines } else { "" };
    }
    let mut bytes = header.into_bytes();
    for (position, normal, color) in vertices {
        if is_double {
            bytes.extend(position.to_array().into_iter().flat_map(f64::to_le_bytes));
        } else {
            bytes.extend(position.as_vec3().to_array().into_iter().flat_map(f32::to_le_bytes));
        }
        bytes.extend(
            normal.to_array().into_iter().filter(|_| has_normals).flat_map(f32::to_le_bytes),
        );
        bytes.extend(color.iter().filter(|_| by_vertex));
    }
    bytes.extend(faces.into_iter().chain(edges));
    Written { bytes, companions, losses }
}
