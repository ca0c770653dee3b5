//! The model formats, one row each. Help, errors, the viewer's dialog and the desktop's file types
//! are made from this table.

use std::path::Path;

use glam::DVec3;

use super::context::ReadContext;
use super::{gltf, obj, ply, step, stl, threemf, vtk};
use crate::endings::has_ending;
use crate::load::file::Input;
use crate::load::parse_error::Parsed;
use crate::scene::{Part, Unit};

pub(crate) struct Format {
    pub name: &'static str,
    pub types: &'static [FileType],
    /// Whether the bytes are surely of this format.
    pub(super) signature: fn(&[u8]) -> bool,
    /// Gives the parts in file order, each with its place in the tree.
    pub(super) read: fn(&mut Input, &mut ReadContext) -> Parsed<Vec<Part>>,
    /// Which way is up, unless the user says.
    pub up: DVec3,
    /// What the reader gives its lengths in.
    pub unit: Option<Unit>,
    /// Whether the default camera frames the vertices, and the viewer opens with edges.
    pub is_cad: bool,
    /// Whether its files are ZIP archives.
    pub(super) is_zip: bool,
}

/// One way in which a format is stored.
#[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "the program tells the desktop"))]
pub(crate) struct FileType {
    /// In lower case.
    pub extensions: &'static [&'static str],
    pub media_type: &'static str,
    /// What a desktop calls it.
    pub label: &'static str,
    /// What all its files start with, if that tells them from others.
    pub magic: Option<&'static str>,
}

const fn file_type(
    extensions: &'static [&'static str],
    media_type: &'static str,
    label: &'static str,
) -> FileType {
    FileType { extensions, media_type, label, magic: None }
}

const MESH: Format = Format {
    name: "OBJ",
    types: &[file_type(&["obj"], "model/obj", "OBJ model")],
    signature: obj::is_obj,
    read: obj::parse,
    up: DVec3::Y,
    unit: None,
    is_cad: false,
    is_zip: false,
};

const CAD: Format = Format {
    name: "STEP",
    types: &[
        FileType {
            magic: Some("ISO-10303-21;"),
            ..file_type(&["step", "stp"], "model/step", "STEP model")
        },
        file_type(&["stpz"], "model/step+zip", "Compressed STEP model"),
    ],
    signature: step::is_step,
    read: |input, context| step::parse(input.whole()?, context),
    up: DVec3::Z,
    unit: Some(Unit::Millimetre),
    is_cad: true,
    is_zip: false,
};

pub(crate) const FORMATS: &[Format] = &[
    MESH,
    Format {
        name: "STL",
        types: &[file_type(&["stl"], "model/stl", "STL model")],
        signature: stl::is_stl,
        read: stl::parse,
        ..MESH
    },
    Format {
        name: "PLY",
        types: &[file_type(&["ply"], "model/x-ply", "PLY model")],
        signature: |bytes| bytes.starts_with(b"ply\n") || bytes.starts_with(b"ply\r"),
        read: |input, context| ply::parse(input.whole()?, context),
        ..MESH
    },
    Format {
        name: "glTF",
        types: &[
            file_type(&["gltf"], "model/gltf+json", "glTF model"),
            FileType {
                magic: Some("glTF"),
                ..file_type(&["glb"], "model/gltf-binary", "Binary glTF model")
            },
        ],
        signature: gltf::is_gltf,
        read: |input, context| gltf::parse(input.whole()?, context),
        unit: Some(Unit::Metre),
        ..MESH
    },
    CAD,
    Format {
        name: "3MF",
        types: &[file_type(&["3mf"], "model/3mf", "3MF model")],
        signature: threemf::is_3mf,
        read: |input, context| threemf::parse(input.whole()?, context),
        is_zip: true,
        ..CAD
    },
    Format {
        name: "VTK",
        types: &[
            FileType {
                magic: Some("# vtk DataFile"),
                ..file_type(&["vtk"], "model/x-vtk", "VTK data set")
            },
            file_type(
                &["vtp", "vtu", "vti", "vtr", "vts", "vtm"],
                "model/x-vtk+xml",
                "VTK XML data set",
            ),
        ],
        signature: vtk::is_vtk,
        read: |input, context| vtk::parse(input.whole()?, context),
        ..MESH
    },
];

/// The endings of the model files that [`load`](crate::load) reads, in lower case and with no dot.
pub const MODEL_EXTENSIONS: &[&str] = {
    const ALL: ([&str; 32], usize) = {
        let (mut all, mut count, mut row) = ([""; 32], 0, 0);
        while row < FORMATS.len() {
            let mut types = FORMATS[row].types;
            while let [FileType { extensions, .. }, later @ ..] = types {
                all.split_at_mut(count)
                    .1
                    .split_at_mut(extensions.len())
                    .0
                    .copy_from_slice(extensions);
                (count, types) = (count + extensions.len(), later);
            }
            row += 1;
        }
        (all, count)
    };
    ALL.0.split_at(ALL.1).0
};

impl Format {
    pub fn by_extension(path: &Path) -> Option<&'static Self> {
        FORMATS.iter().find(|it| it.types.iter().any(|it| has_ending(path, it.extensions)))
    }

    pub fn by_signature(bytes: &[u8]) -> Option<&'static Self> {
        FORMATS.iter().find(|format| (format.signature)(bytes))
    }
}
