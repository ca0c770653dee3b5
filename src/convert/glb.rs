//! Binary glTF 2.0.

use glam::{DAffine3, DQuat, DVec3, Vec3, Vec4};
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::Written;
use super::glb_materials::Materials;
use super::losses::{self, Feature};
use super::model::{Model, Node};
use super::piece::Piece;
use crate::cache::address;

const FLOAT: u32 = 5126;
const UNSIGNED_SHORT: u32 = 5123;
const UNSIGNED_INT: u32 = 5125;
const ARRAY_BUFFER: u32 = 34962;
const ELEMENT_ARRAY_BUFFER: u32 = 34963;

#[derive(Default)]
struct Writer {
    buffer: Vec<u8>,
    views: Vec<Value>,
    accessors: Vec<Value>,
    /// By a mesh's address, a name for what they hold, and the bits of what else that depends on.
    known: FxHashMap<(usize, &'static str, [u64; 7]), usize>,
}

pub fn write(model: &Model) -> Result<Written, String> {
    let (mut writer, mut materials) = (Writer::default(), Materials::default());
    let meshes = model.shapes.iter().map(|shape| {
        let primitives = shape.pieces.iter().map(|piece| writer.primitive(piece, shape.origin, &mut materials));
        Ok(json!({ "name": shape.name, "primitives": primitives.collect::<Result<Vec<_>, String>>()? }))
    });
    let meshes: Vec<Value> = meshes.collect::<Result<_, String>>()?;
    let images = materials.pictures().into_iter().map(|(name, png)| {
        json!({ "name": name, "mimeType": "image/png", "bufferView": writer.view(png, None) })
    });
    let images = Vec::from_iter(images);
    let roots =
        Vec::from_iter((0..model.nodes.len()).filter(|&it| model.nodes[it].parent.is_none()));
    let mut document = json!({
        "asset": { "version": "2.0", "generator": "pelure" },
        "scene": 0,
        "scenes": [{ "nodes": roots }],
        "buffers": [{ "byteLength": writer.buffer.len() }],
    });
    let lists = [
        ("nodes", model.nodes.iter().map(|it| node(it, model)).collect()),
        ("meshes", meshes),
        ("accessors", writer.accessors),
        ("bufferViews", writer.views),
        ("images", images),
    ];
    for (key, list) in lists.into_iter().chain(materials.lists()).filter(|it| !it.1.is_empty()) {
        document[key] = list.into();
    }

    let mut text = document.to_string().into_bytes();
    text.resize(text.len().next_multiple_of(4), b' ');
    let word = |length: usize| (length as u32).to_le_bytes();
    let total = 28 + text.len() + writer.buffer.len();
    let head = [*b"glTF", word(2), word(total), word(text.len()), *b"JSON"];
    let bytes =
        [head.as_flattened(), &text, &word(writer.buffer.len()), b"BIN\0", &writer.buffer].concat();
    Ok(Written {
        bytes,
        losses: losses::among(model, &[Feature::BlendStates]),
        ..Written::default()
    })
}

fn node(node: &Node, model: &Model) -> Value {
    let mut json = json!({ "name": node.name });
    if let Some(instance) = &node.instance {
        json["extras"] = json!({ "instance": instance });
    }
    let Some((shape, placement)) = node.body else {
        json["children"] = node.children.clone().into();
        return json;
    };
    json["mesh"] = shape.into();
    let placement = placement * DAffine3::from_translation(model.shapes[shape].origin);
    let (scale, rotation, translation) = placement.to_scale_rotation_translation();
    if translation != DVec3::ZERO {
        json["translation"] = translation.to_array().into();
    }
    if !rotation.abs_diff_eq(DQuat::IDENTITY, 1e-14) {
        json["rotation"] = rotation.normalize().to_array().into();
    }
    if !scale.abs_diff_eq(DVec3::ONE, 1e-12) {
        json["scale"] = scale.to_array().into();
    }
    json
}

impl Writer {
    fn view(&mut self, bytes: impl IntoIterator<Item = u8>, target: Option<u32>) -> usize {
        let start = self.buffer.len();
        self.buffer.extend(bytes);
        let mut view =
            json!({ "buffer": 0, "byteOffset": start, "byteLength": self.buffer.len() - start });
        if let Some(target) = target {
            view["target"] = target.into();
        }
        self.buffer.resize(self.buffer.len().next_multiple_of(4), 0);
        self.views.push(view);
        self.views.len() - 1
    }

    fn floats<const N: usize>(&mut self, values: impl Iterator<Item = [f32; N]>) -> Value {
        let values = Vec::from_iter(values);
        let view = self
            .view(values.as_flattened().iter().flat_map(|it| it.to_le_bytes()), Some(ARRAY_BUFFER));
        json!({ "bufferView": view, "componentType": FLOAT, "count": values.len(), "type": format!("VEC{N}") })
    }

    fn primitive<'a>(
        &mut self,
        piece: &'a Piece,
        origin: DVec3,
        materials: &mut Materials<'a>,
    ) -> Result<Value, String> {
        let mesh = &piece.mesh;
        let mut accessor = |what, detail: &[f64], write: &dyn Fn(&mut Self) -> Value| {
            let key = (
                address(mesh),
                what,
                std::array::from_fn(|it| detail.get(it).map_or(0, |it| it.to_bits())),
            );
            self.known.get(&key).copied().unwrap_or_else(|| {
                let accessor = write(self);
                self.accessors.push(accessor);
                self.known.insert(key, self.accessors.len() - 1);
                self.accessors.len() - 1
            })
        };
        let positions = || mesh.positions.iter().map(|it| (it - origin).as_vec3());
        let [min, max] = positions()
            .fold([Vec3::INFINITY, Vec3::NEG_INFINITY], |[min, max], it| {
                [min.min(it), max.max(it)]
            });
        if !(min.is_finite() && max.is_finite()) {
            return Err("a coordinate is too large for GLB".into());
        }
        let position = accessor("positions", &origin.to_array(), &|writer| {
            let mut accessor = writer.floats(positions().map(Into::into));
            (accessor["min"], accessor["max"]) = (min.to_array().into(), max.to_array().into());
            accessor
        });
        let mut attributes = json!({ "POSITION": position });
        if !mesh.normals.is_empty() {
            let normals = || mesh.normals.iter().map(|it| it.normalize_or(Vec3::Y).into());
            attributes["NORMAL"] = accessor("normals", &[], &|it| it.floats::<3>(normals())).into();
        }
        if !mesh.normals.is_empty()
            && !mesh.tangents.is_empty()
            && piece.material.normal_map.is_some()
        {
            let unit =
                |it: &Vec4| it.truncate().normalize_or(Vec3::X).extend(it.w.signum()).to_array();
            attributes["TANGENT"] =
                accessor("tangents", &[], &|it| it.floats(mesh.tangents.iter().map(unit))).into();
        }
        if !mesh.colors.is_empty() {
            let write =
                |writer: &mut Self| writer.floats(piece.vertex_colors().map(|it| it.to_array()));
            attributes["COLOR_0"] =
                accessor("colors", &[piece.keeps_alpha().into()], &write).into();
        }
        let (material, sets) = materials.add(piece);
        for (number, map) in sets.into_iter().enumerate() {
            let detail = [
                &map.texture_from_uv.to_cols_array().map(f64::from)[..],
                &[f64::from(map.uv_set as u8)],
            ]
            .concat();
            let write = |writer: &mut Self| writer.floats(piece.uvs(map).map(|it| it.to_array()));
            attributes[format!("TEXCOORD_{number}")] = accessor("uvs", &detail, &write).into();
        }
        let indices = accessor("indices", &[], &|writer| {
            let (all, is_short) =
                (mesh.primitives.indices(), mesh.positions.len() < usize::from(u16::MAX));
            let bytes = all
                .iter()
                .flat_map(|it| it.to_le_bytes().into_iter().take(if is_short { 2 } else { 4 }));
            let (view, kind) = (
                writer.view(bytes, Some(ELEMENT_ARRAY_BUFFER)),
                if is_short { UNSIGNED_SHORT } else { UNSIGNED_INT },
            );
            json!({ "bufferView": view, "componentType": kind, "count": all.len(), "type": "SCALAR" })
        });
        let mode = [0, 1, 4][mesh.primitives.corners_each() - 1];
        Ok(
            json!({ "attributes": attributes, "indices": indices, "material": material, "mode": mode }),
        )
    }
}
