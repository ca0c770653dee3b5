//! Model files as parts.

mod archive;
mod assembly;
mod brep;
mod context;
mod defaults;
mod formats;
mod gltf;
mod obj;
mod ply;
mod polygon;
mod repair;
mod step;
mod stl;
mod threemf;
mod vtk;
mod winding;
mod words;

use std::path::{Path, PathBuf};

pub(super) use context::Settings;
pub(crate) use defaults::NEUTRAL;
pub(super) use defaults::tint_if_white_on_white;
#[cfg(any(feature = "cli", feature = "viewer"))]
pub(crate) use formats::FORMATS;
#[cfg(feature = "cli")]
pub(crate) use formats::FileType;
pub(crate) use formats::Format;
pub use formats::MODEL_EXTENSIONS;
pub(crate) use gltf::{Deformation, Deformer, Target};

use self::context::ReadContext;
use super::limits::check_counts;
use super::parse_error::{ParseError, Parsed, refuse};
use crate::error::{Error, Result};
use crate::scene::Part;

/// What a model file holds.
pub(crate) struct Model {
    /// In file order, in the file's own coordinates. There is at least one.
    pub parts: Vec<Part>,
    pub format: &'static Format,
    pub is_in_inches: bool,
    /// What was missing or mended. Each names the file.
    pub warnings: Vec<String>,
    /// Every file that was read, the model first.
    pub files: Vec<PathBuf>,
}

/// Reads a model of the format that its extension names, or else its content.
pub(crate) fn read(path: &Path, settings: Settings) -> Result<Model> {
    let mut input = settings.disk.open(path)?;
    let by_name = Format::by_extension(path);
    let is_sniffed = settings.by_content || by_name.is_none();
    let by_content = is_sniffed.then(|| Format::by_signature(input.whole().ok()?)).flatten();
    let Some(format) = by_content.or(by_name) else {
        let known = MODEL_EXTENSIONS.join(", .");
        let cause = format!("unknown format: pelure reads .{known} models, and .toml scene files");
        return Err(Error::file(path, None, cause));
    };
    let mut context = ReadContext::new(path, settings);
    match (format.read)(&mut input, &mut context).and_then(within_limits) {
        Ok(parts) => {
            let is_in_inches = context.is_in_inches == Some(true);
            let (warnings, files) = context.finish();
            Ok(Model { parts, format, is_in_inches, warnings, files })
        }
        Err(fault) => Err(misnamed_format(input.head(), format).unwrap_or(fault).in_file(path)),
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

/// What a file that failed to parse really is, if it is something often saved by mistake.
fn misnamed_format(bytes: &[u8], promised: &Format) -> Option<ParseError> {
    const SIGNATURES: [(&[u8], &str); 7] = [
        (b"<!doctype html", "a web page"),
        (b"<html", "a web page"),
        (b"PK\x03\x04", "a ZIP archive"),
        (b"\x1f\x8b\x08", "a gzip archive"),
        (b"\x89PNG", "a PNG picture"),
        (b"\xff\xd8\xff", "a JPEG picture"),
        (b"Kaydara FBX", "an FBX file"),
    ];
    let starts_with = |signature: &[u8]| {
        let start = bytes.trim_ascii_start().get(..signature.len());
        start.is_some_and(|start| start.eq_ignore_ascii_case(signature))
    };
    let kind = match Format::by_signature(bytes) {
        _ if promised.is_zip && starts_with(b"PK") => return None,
        Some(format) if format.name == promised.name => return None,
        Some(format) => format!("a file of the format {}", format.name),
        None => SIGNATURES.iter().find(|(signature, _)| starts_with(signature))?.1.into(),
    };
    Some(ParseError::new(format!("this is {kind}, not the model that its extension promises")))
}
