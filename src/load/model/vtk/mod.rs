//! VTK's data sets, in XML or in the legacy format.

mod blocks;
mod cells;
mod dataset;
mod document;
mod legacy;
mod numbers;
mod parts;
mod storage;
mod xml;

use self::dataset::DataSet;
use self::document::Document;
use super::context::ReadContext;
use crate::load::parse_error::Parsed;
use crate::load::text;
use crate::scene::Part;

pub(super) fn is_vtk(bytes: &[u8]) -> bool {
    let head = &bytes[..bytes.len().min(512)];
    legacy::is_legacy(bytes) || memchr::memmem::find(head, b"<VTKFile").is_some()
}

pub(super) fn parse(bytes: &[u8], context: &mut ReadContext) -> Parsed<Vec<Part>> {
    let name = context.stem();
    read(bytes, &name, context, true)
}

/// Its parts are called `name`. A block's file holds no blocks, so files cannot name each other.
fn read(
    bytes: &[u8],
    name: &str,
    context: &mut ReadContext,
    may_have_blocks: bool,
) -> Parsed<Vec<Part>> {
    let narrowed = text::is_wide(bytes).then(|| text::decode(bytes));
    let bytes = narrowed.as_ref().map_or(bytes, |text| text.as_bytes());
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    let data: DataSet = if bytes.trim_ascii_start().starts_with(b"<") {
        let document = Document::parse(bytes)?;
        if may_have_blocks && let Some(root) = blocks::root(&document) {
            return blocks::read(root, context);
        }
        xml::read(&document, context)?
    } else {
        legacy::read(bytes, context)?
    };
    parts::of(data, name, context)
}
