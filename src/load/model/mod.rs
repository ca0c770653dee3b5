//! Model files as parts.

mod gltf;
mod look;
mod obj;
mod ply;
mod polygon;
mod repair;
mod source;
mod stl;
mod words;

use std::path::{Path, PathBuf};

use super::file;
use super::flaw::{Flaw, Parsed, refuse};
use super::limits::MAX_PARTS;
use crate::error::{Error, Result};
use crate::scene::limits::MAX_PRIMITIVES;
use crate::scene::{ColorSpace, Part};
pub(super) use look::tint_if_white_on_white;
use source::Source;

/// What a model file holds.
#[derive(Debug)]
pub(crate) struct Model {
    /// In file order, in the file's own coordinates. There is at least one.
    pub parts: Vec<Part>,
    /// What was missing or mended. Each names the file.
    pub warnings: Vec<String>,
    /// Every file that was read, the model first.
    pub files: Vec<PathBuf>,
}

type Parser = fn(&[u8], &mut Source) -> Parsed<Vec<Part>>;

const PARSERS: [(&str, Parser); 5] = [
    ("obj", obj::parse),
    ("stl", stl::parse),
    ("ply", ply::parse),
    ("gltf", gltf::parse),
    ("glb", gltf::parse),
];

/// Reads an OBJ, STL, PLY, glTF or GLB file. `color_space` says how to decode vertex colours.
pub(crate) fn read(path: &Path, color_space: ColorSpace) -> Result<Model> {
    file::regular_length(path)?;
    let extension = path.extension().unwrap_or_default();
    let Some((_, parse)) = PARSERS.iter().find(|(name, _)| extension.eq_ignore_ascii_case(name))
    else {
        let cause = "unknown format: pelure reads .obj, .stl, .ply, .gltf and .glb models, \
                     and .toml scene files";
        return Err(Error::file(path, None, cause));
    };
    let bytes = file::read(path)?;
    let mut source = Source::new(path, color_space);
    match parse(&bytes, &mut source).and_then(within_limits) {
        Ok(parts) => Ok(source.into_model(parts)),
        Err(flaw) => Err(impostor(&bytes).unwrap_or(flaw).in_file(path)),
    }
}

fn within_limits(mut parts: Vec<Part>) -> Parsed<Vec<Part>> {
    parts.retain(|part| part.mesh.primitives.count() > 0);
    if parts.is_empty() {
        refuse!("the model is empty: it has no triangles, lines or points");
    }
    check_counts(parts.len(), parts.iter().map(|part| part.mesh.primitives.count() as u64).sum())?;
    Ok(parts)
}

fn check_counts(parts: usize, primitives: u64) -> Parsed<()> {
    if parts > MAX_PARTS {
        refuse!("the model passes the limit of {MAX_PARTS} parts, counting every instance");
    }
    if primitives > MAX_PRIMITIVES {
        refuse!(
            "the model passes the limit of {MAX_PRIMITIVES} triangles, lines and points, \
             counting every instance"
        );
    }
    Ok(())
}

/// What a file that failed to parse really is, if it is something often saved by mistake.
fn impostor(bytes: &[u8]) -> Option<Flaw> {
    const SIGNATURES: [(&[u8], &str); 7] = [
        (b"<!doctype html", "a web page"),
        (b"<html", "a web page"),
        (b"PK\x03\x04", "a ZIP archive"),
        (b"\x1f\x8b\x08", "a gzip archive"),
        (b"\x89PNG", "a PNG picture"),
        (b"\xff\xd8\xff", "a JPEG picture"),
        (b"Kaydara FBX", "an FBX file"),
    ];
    let bytes = bytes.trim_ascii_start();
    let (_, kind) = SIGNATURES.iter().find(|(signature, _)| {
        bytes.get(..signature.len()).is_some_and(|start| start.eq_ignore_ascii_case(signature))
    })?;
    Some(Flaw::new(format!("this is {kind}, not the model that its extension promises")))
}
