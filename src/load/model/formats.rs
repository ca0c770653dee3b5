//! The model formats, one row each. Help, errors and the viewer's dialog are made from this table.

use std::path::Path;

use glam::DVec3;

use super::context::ReadContext;
use super::{gltf, obj, ply, step, stl, threemf};
use crate::load::file::Input;
use crate::load::parse_error::Parsed;
use crate::scene::{Part, Unit};

pub(crate) struct Format {
    pub name: &'static str,
    /// In lower case.
    pub extensions: &'static [&'static str],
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

const MESH: Format = Format {
    name: "OBJ",
    extensions: &["obj"],
    signature: obj::is_obj,
    read: obj::parse,
    up: DVec3::Y,
    unit: None,
    is_cad: false,
    is_zip: false,
};

const CAD: Format = Format {
    name: "STEP",
    extensions: &["step", "stp", "stpz"],
    signature: step::is_step,
    read: |input, context| step::parse(input.whole()?, context),
    up: DVec3::Z,
    unit: Some(Unit::Millimetre),
    is_cad: true,
    is_zip: false,
};

pub(crate) const FORMATS: &[Format] = &[
    MESH,
    Format { name: "STL", extensions: &["stl"], signature: stl::is_stl, read: stl::parse, ..MESH },
    Format {
        name: "PLY",
        extensions: &["ply"],
        signature: |bytes| bytes.starts_with(b"ply\n") || bytes.starts_with(b"ply\r"),
        read: |input, context| ply::parse(input.whole()?, context),
        ..MESH
    },
    Format {
        name: "glTF",
        extensions: &["gltf", "glb"],
        signature: gltf::is_gltf,
        read: |input, context| gltf::parse(input.whole()?, context),
        unit: Some(Unit::Metre),
        ..MESH
    },
    CAD,
    Format {
        name: "3MF",
        extensions: &["3mf"],
        signature: threemf::is_3mf,
        read: |input, context| threemf::parse(input.whole()?, context),
        is_zip: true,
        ..CAD
    },
];

/// The endings of the model files that [`load`](crate::load) reads, in lower case and with no dot.
pub const MODEL_EXTENSIONS: &[&str] = {
    const ALL: ([&str; 32], usize) = {
        let (mut all, mut count, mut row) = ([""; 32], 0, 0);
        while row < FORMATS.len() {
            let mut rest = FORMATS[row].extensions;
            while let [first, others @ ..] = rest {
                all[count] = first;
                (count, rest) = (count + 1, others);
            }
            row += 1;
        }
        (all, count)
    };
    ALL.0.split_at(ALL.1).0
};

impl Format {
    pub fn by_extension(path: &Path) -> Option<&'static Self> {
        let extension = path.extension()?;
        FORMATS.iter().find(|it| it.extensions.iter().any(|it| extension.eq_ignore_ascii_case(it)))
    }

    pub fn by_signature(bytes: &[u8]) -> Option<&'static Self> {
        FORMATS.iter().find(|format| (format.signature)(bytes))
    }
}
