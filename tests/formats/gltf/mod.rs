//! glTF, from documents put together here.

mod compression;
mod geometry;
mod materials;
mod nodes;
mod pictures;
mod refusals;

use base64::prelude::{BASE64_STANDARD, Engine};
use pelure::Part;
use serde_json::{Value, json};

use crate::support::{Folder, floats};

const I8: u32 = 5120;
const U8: u32 = 5121;
const I16: u32 = 5122;
const U16: u32 = 5123;
const F32: u32 = 5126;
const TRIANGLE: [[f64; 3]; 3] = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]];

/// A document with one buffer, and at first one node, mesh, primitive and accessor.
#[derive(Clone)]
pub struct Gltf {
    pub json: Value,
    buffer: Vec<u8>,
}

impl Gltf {
    pub fn with_positions(positions: &[f32]) -> Self {
        let json = json!({
            "asset": { "version": "2.0" },
            "scenes": [{ "nodes": [0] }],
            "nodes": [{ "mesh": 0 }],
            "meshes": [{ "primitives": [{ "attributes": {} }] }],
            "accessors": [], "bufferViews": [], "images": [], "textures": [], "buffers": [{}],
        });
        let mut gltf = Self { json, buffer: Vec::new() };
        gltf.attribute("POSITION", "VEC3", F32, &floats(positions));
        gltf
    }

    pub fn triangle() -> Self {
        Self::with_positions(&[0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 0.0])
    }

    fn push(&mut self, list: &str, item: Value) -> usize {
        let list = self.json[list].as_array_mut().unwrap();
        list.push(item);
        list.len() - 1
    }

    fn view(&mut self, bytes: &[u8]) -> usize {
        let view =
            json!({ "buffer": 0, "byteOffset": self.buffer.len(), "byteLength": bytes.len() });
        self.buffer.extend(bytes);
        self.buffer.resize(self.buffer.len().next_multiple_of(4), 0);
        self.push("bufferViews", view)
    }

    fn accessor(&mut self, shape: &str, component: u32, bytes: &[u8]) -> usize {
        let width = match shape {
            "SCALAR" => 1,
            "MAT4" => 16,
            vector => vector[3..].parse().unwrap(),
        };
        let size = match component {
            I8 | U8 => 1,
            I16 | U16 => 2,
            _ => 4,
        };
        let (view, count) = (self.view(bytes), bytes.len() / (width * size));
        let json = json!({ "bufferView": view, "type": shape, "componentType": component, "count": count });
        self.push("accessors", json)
    }

    fn primitive(&mut self) -> &mut Value {
        &mut self.json["meshes"][0]["primitives"][0]
    }

    /// Gives the primitive an attribute, and returns its accessor.
    fn attribute(&mut self, name: &str, shape: &str, component: u32, bytes: &[u8]) -> &mut Value {
        let accessor = self.accessor(shape, component, bytes);
        self.primitive()["attributes"][name] = accessor.into();
        &mut self.json["accessors"][accessor]
    }

    fn texture(&mut self, image: &[u8]) -> usize {
        let view = self.view(image);
        let image = self.push("images", json!({ "bufferView": view }));
        self.push("textures", json!({ "source": image }))
    }

    fn require(&mut self, extension: &str) {
        self.json["extensionsRequired"] = json!([extension]);
    }

    /// As a `.gltf`, with its buffer embedded unless it has a URI.
    pub fn text(&self) -> String {
        let mut json = self.json.clone();
        if json["buffers"][0]["uri"].is_null() {
            let digits = BASE64_STANDARD.encode(&self.buffer);
            json["buffers"][0]["uri"] =
                format!("data:application/octet-stream;base64,{digits}").into();
        }
        json.to_string()
    }

    pub fn glb(&self) -> Vec<u8> {
        let mut text = self.json.to_string().into_bytes();
        text.resize(text.len().next_multiple_of(4), b' ');
        let word = |number: usize| (number as u32).to_le_bytes();
        let (text_length, buffer_length) = (text.len(), self.buffer.len());
        let header = [
            *b"glTF",
            word(2),
            word(28 + text_length + buffer_length),
            word(text_length),
            *b"JSON",
        ];
        [header.as_flattened(), &text, &word(buffer_length), b"BIN\0", &self.buffer].concat()
    }

    #[track_caller]
    fn load(&self) -> Vec<Part> {
        Folder::new().load("model.glb", self.glb())
    }

    #[track_caller]
    fn load_warned(&self, words: &[&str]) -> Vec<Part> {
        Folder::new().load_warned("model.glb", self.glb(), words)
    }

    #[track_caller]
    fn refuse(&self, words: &[&str]) {
        Folder::new().refuse("model.glb", self.glb(), words);
    }
}
