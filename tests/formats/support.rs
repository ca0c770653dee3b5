//! Scratch files, and plain views of what was loaded from them.

use std::io::Cursor;
use std::path::{Path, PathBuf};

use image::{DynamicImage, ImageFormat, RgbaImage};
use pelure::glam::DVec3;
use pelure::{Loaded, Mesh, Part, Primitives, Scene, Tree};
use tempfile::TempDir;

/// What the byte 128 is in linear light.
pub const MID_GREY: f32 = 0.215_86;
pub const RED: [u8; 4] = [255, 0, 0, 255];
pub const GREEN: [u8; 4] = [0, 255, 0, 255];

pub fn data(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data").join(name)
}

pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn with(self, name: &str, bytes: impl AsRef<[u8]>) -> Self {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, bytes).unwrap();
        self
    }

    pub fn try_load(self, name: &str, bytes: impl AsRef<[u8]>) -> pelure::Result<Loaded> {
        let folder = self.with(name, bytes);
        pelure::load(folder.path(name))
    }

    /// Loads a file that must give no warning.
    #[track_caller]
    pub fn load(self, name: &str, bytes: impl AsRef<[u8]>) -> Vec<Part> {
        let loaded = self.try_load(name, bytes).unwrap();
        assert_eq!(loaded.warnings, [""; 0]);
        loaded.scene.parts
    }

    /// Loads a file that must give warnings that hold all of `words`.
    #[track_caller]
    pub fn load_warned(self, name: &str, bytes: impl AsRef<[u8]>, words: &[&str]) -> Vec<Part> {
        let loaded = self.try_load(name, bytes).unwrap();
        assert_holds(&loaded.warnings.join("\n"), &[words, &[name]].concat());
        loaded.scene.parts
    }

    /// The file must be refused with a message that names it and holds all of `words`.
    #[track_caller]
    pub fn refuse(self, name: &str, bytes: impl AsRef<[u8]>, words: &[&str]) {
        let Err(error) = self.try_load(name, bytes) else { panic!("{name} loads; {words:?}") };
        assert_holds(&error.to_string(), &[words, &[name]].concat());
    }
}

#[track_caller]
pub fn assert_holds(message: &str, words: &[&str]) {
    for word in words {
        assert!(message.contains(word), "{word:?} is not in {message:?}");
    }
}

#[track_caller]
pub fn assert_near<const N: usize>(actual: impl Into<[f32; N]>, expected: [f32; N]) {
    let actual = actual.into();
    let is_near = actual.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-4);
    assert!(is_near, "{actual:?} is not {expected:?}");
}

pub fn indices(mesh: &Mesh) -> &[u32] {
    match &mesh.primitives {
        Primitives::Triangles(triangles) => triangles.as_flattened(),
        Primitives::Lines(lines) => lines.as_flattened(),
        Primitives::Points(points) => points,
        other => panic!("no file has {other:?}"),
    }
}

/// One of the mesh's attributes at each corner of each primitive.
pub fn at_corners<T: Copy>(mesh: &Mesh, values: &[T]) -> Vec<T> {
    indices(mesh).iter().map(|&index| values[index as usize]).collect()
}

/// Each corner of each primitive, in world space.
pub fn corners(parts: &[Part]) -> Vec<[f64; 3]> {
    let of_part = |part: &Part| {
        let local = at_corners(&part.mesh, &part.mesh.positions).into_iter();
        local.map(|point| part.world_from_model.transform_point3(point).into()).collect::<Vec<_>>()
    };
    parts.iter().flat_map(of_part).collect()
}

/// Each triangle's normal, as long as its area.
pub fn areas(parts: &[Part]) -> Vec<DVec3> {
    let area = |triangle: &[[f64; 3]; 3]| {
        let [a, b, c] = triangle.map(DVec3::from);
        (b - a).cross(c - a) / 2.0
    };
    corners(parts).as_chunks().0.iter().map(area).collect()
}

/// Positive if the triangles are wound outwards.
pub fn signed_volume(parts: &[Part]) -> f64 {
    let firsts = corners(parts).into_iter().step_by(3);
    areas(parts).iter().zip(firsts).map(|(area, first)| area.dot(first.into()) / 3.0).sum()
}

/// Each part's lowest and highest corner must be as given.
#[track_caller]
pub fn assert_boxes(parts: &[Part], expected: &[[[f64; 3]; 2]]) {
    assert_eq!(parts.len(), expected.len());
    for (part, &[min, max]) in parts.iter().zip(expected) {
        let actual = part.bounds().unwrap();
        let gap = actual.min.distance(min.into()) + actual.max.distance(max.into());
        assert!(gap < 1e-9, "{actual:?} is not {min:?} to {max:?}");
    }
}

pub fn scene_of(parts: &[Part]) -> Scene {
    Scene::new(parts.to_vec())
}

/// The tree of groups and bodies, as in `group(body body)`.
pub fn outline(parts: &[Part]) -> String {
    fn under(tree: &Tree, parent: Option<usize>) -> String {
        let nodes = tree.nodes.iter().enumerate().filter(|(_, node)| node.parent == parent);
        let texts = nodes.map(|(index, node)| match node.children.is_empty() {
            true => node.name.clone(),
            false => format!("{}({})", node.name, under(tree, Some(index))),
        });
        texts.collect::<Vec<_>>().join(" ")
    }
    under(&scene_of(parts).tree(), None)
}

pub fn names(parts: &[Part]) -> Vec<&str> {
    parts.iter().map(|part| part.name.as_str()).collect()
}

/// The texels of a part's colour texture.
pub fn texels(part: &Part) -> &[[u8; 4]] {
    part.material.texture.as_ref().expect("a texture").texture.texels()
}

pub fn encode(image: impl Into<DynamicImage>, format: ImageFormat) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    image.into().write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

/// An image of one row.
pub fn row(texels: &[[u8; 4]]) -> RgbaImage {
    RgbaImage::from_raw(texels.len() as u32, 1, texels.concat()).unwrap()
}

pub fn png(texels: &[[u8; 4]]) -> Vec<u8> {
    encode(row(texels), ImageFormat::Png)
}

pub fn utf16(text: &str) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()
}

pub fn floats(values: &[f32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}
