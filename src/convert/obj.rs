//! OBJ, with its materials in an MTL file.

use std::fmt::Write;

use glam::{DAffine3, DVec3, Vec3, Vec4};
use rustc_hash::FxHashMap;

use super::Written;
use super::losses::{self, Feature::*};
use super::model::{Model, Shape};
use super::names::{FileNames, one_line};
use super::piece::{Numbering, Piece, stored};
use crate::scene::{Material, Wrap, position_key};

#[derive(Default)]
struct Writer<'a> {
    stem: &'a str,
    obj: String,
    mtl: String,
    written: Written,
    /// How many positions, texture coordinates and normals there are so far.
    counts: [u32; 3],
    /// By the name that it had, and its statements.
    materials: FxHashMap<(String, String), String>,
    names: FileNames,
    images: Numbering<(usize, [u32; 4], bool)>,
    /// Readers want a colour on every vertex, or on none.
    has_vertex_colors: bool,
}

pub fn write(model: &Model, stem: &str) -> Written {
    let has_vertex_colors = !losses::among(model, &[VertexColors]).is_empty();
    let mut writer = Writer {
        stem,
        obj: format!("mtllib {stem}.mtl\n"),
        has_vertex_colors,
        ..Writer::default()
    };
    writer.written.losses =
        losses::among(model, &[Tree, Instances, VertexOpacity, Cutouts, Finish, BlendStates]);
    let mut counts = FxHashMap::<String, u32>::default();
    for (node, shape, placement) in model.bodies() {
        // Readers join objects of one name.
        let name = one_line(&node.name);
        _ = match *counts.entry(name.clone()).and_modify(|it| *it += 1).or_insert(1) {
            1 => writeln!(writer.obj, "o {name}"),
            count => writeln!(writer.obj, "o {name} ({count})"),
        };
        writer.body(shape, placement);
    }
    let Writer { obj, mtl, mut written, .. } = writer;
    written.companions.insert(0, (format!("{stem}.mtl"), mtl.into()));
    Written { bytes: obj.into(), ..written }
}

/// In as few digits as keep it to a ten-millionth of `size`.
fn number(value: f64, size: f64) -> f64 {
    let scale = 10_f64.powi((7.0 - size.log10().floor()).clamp(0.0, 22.0) as i32);
    if size > 1e-15 { (value * scale).round() / scale + 0.0 } else { value }
}

impl Writer<'_> {
    fn body(&mut self, shape: &Shape, placement: DAffine3) {
        let all =
            shape.pieces.iter().flat_map(|it| &it.mesh.positions).map(|&it| placement.matrix3 * it);
        let size = crate::scene::Bounds::of_points(all)
            .map_or(0.0, |it| it.size().max_element().min(1000.0));
        let for_normals = placement.matrix3.inverse().transpose();
        let (mut positions, mut normals) = (Numbering::default(), Numbering::default());
        for piece @ Piece { mesh, material } in &shape.pieces {
            let name = self.material(piece);
            let (obj, colors) = (&mut self.obj, Vec::from_iter(piece.vertex_colors()));
            let mut position = |(index, &position): (usize, &DVec3)| {
                let color = stored(colors.get(index).copied().unwrap_or(Vec4::ONE));
                positions.of((position_key(position), color), || {
                    let [x, y, z] =
                        placement.transform_point3(position).to_array().map(|it| number(it, size));
                    let [r, g, b, _] = color.map(|it| f32::from(it) / 255.0);
                    _ = match self.has_vertex_colors {
                        true => writeln!(obj, "v {x} {y} {z} {r:.4} {g:.4} {b:.4}"),
                        false => writeln!(obj, "v {x} {y} {z}"),
                    };
                })
            };
            // A vertex that nothing uses would be read as a point.
            let mut position_of = vec![None; mesh.positions.len()];
            for index in mesh.primitives.indices().iter().map(|&it| it as usize) {
                position_of[index].get_or_insert_with(|| position((index, &mesh.positions[index])));
            }
            let normal = |normal: &Vec3| {
                let normal = (for_normals * normal.as_dvec3())
                    .normalize_or_zero()
                    .map(|it| number(it, 100.0));
                normals.of(position_key(normal), || {
                    _ = writeln!(obj, "vn {} {} {}", normal.x, normal.y, normal.z)
                })
            };
            let normal_of = Vec::from_iter(mesh.normals.iter().map(normal));
            for uv in material.texture.iter().flat_map(|map| piece.uvs(map)) {
                _ = writeln!(obj, "vt {} {}", uv.x, 1.0 - uv.y);
            }
            _ = writeln!(obj, "usemtl {name}");
            let [first_position, first_uv, first_normal] = self.counts.map(|count| count + 1);
            for corners in mesh.primitives.indices().chunks(mesh.primitives.corners_each()) {
                let place =
                    |corner: usize| position_of[corners[corner] as usize].unwrap_or_default();
                if corners.len() == 3 && (0..3).any(|it| place(it) == place((it + 1) % 3)) {
                    continue;
                }
                obj.push(['p', 'l', 'f'][corners.len() - 1]);
                for (corner, &index) in corners.iter().enumerate() {
                    let position = first_position + place(corner);
                    let uv = material.texture.as_ref().map(|_| first_uv + index);
                    _ = match (uv, normal_of.get(index as usize).map(|it| first_normal + it)) {
                        (None, None) => write!(obj, " {position}"),
                        _ if corners.len() < 3 => write!(obj, " {position}"),
                        (Some(uv), None) => write!(obj, " {position}/{uv}"),
                        (None, Some(normal)) => write!(obj, " {position}//{normal}"),
                        (Some(uv), Some(normal)) => write!(obj, " {position}/{uv}/{normal}"),
                    };
                }
                obj.push('\n');
            }
            let has_bare_normals = mesh.triangle_count() == 0 && !mesh.normals.is_empty();
            self.written.losses.extend(has_bare_normals.then_some(Normals));
            self.counts[1] += material.texture.as_ref().map_or(0, |_| mesh.positions.len() as u32);
        }
        self.counts[0] += positions.count();
        self.counts[2] += normals.count();
    }

    /// Its name in the MTL file.
    fn material(&mut self, piece: &Piece) -> String {
        let (Material { name, specular, shininess, emissive, texture, .. }, color) =
            (&piece.material, piece.color());
        let mut statements = String::new();
        for (keyword, color) in [("Kd", color.truncate()), ("Ks", *specular), ("Ke", *emissive)] {
            _ = writeln!(statements, "{keyword} {} {} {}", color.x, color.y, color.z);
        }
        _ = writeln!(statements, "Ns {shininess}\nd {}\nillum 2", color.w);
        if let Some((map, image)) = texture.as_ref().zip(piece.image(Vec4::ONE)) {
            let file = |number: u32| format!("{}.{}.png", self.stem, number + 1);
            let next = file(self.images.count());
            let file = file(
                self.images
                    .of(image.key(), || self.written.companions.push((next, image.to_png()))),
            );
            let is_clamped = map.sampler.wrap == [Wrap::Clamp; 2];
            self.written
                .losses
                .extend((!is_clamped && map.sampler.wrap != [Wrap::Repeat; 2]).then_some(Tiling));
            _ = writeln!(statements, "map_Kd {}{file}", if is_clamped { "-clamp on " } else { "" });
        }
        let add = |(name, statements): &(String, String)| {
            let name = self.names.unique(if name.is_empty() { "material" } else { name });
            _ = writeln!(self.mtl, "newmtl {name}\n{statements}");
            name
        };
        self.materials.entry((name.clone(), statements)).or_insert_with_key(add).clone()
    }
}
