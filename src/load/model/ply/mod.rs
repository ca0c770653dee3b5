//! PLY: a header that declares elements and their properties, then the rows, as text or binary.

mod body;
mod colors;
mod header;
mod meshes;
mod values;

use super::context::ReadContext;
use super::{defaults, repair};
use crate::load::parse_error::{Parsed, quoted};
use crate::load::text;
use crate::scene::tree::Lineage;
use crate::scene::{Part, TextureMap};
use body::Body;
use header::{Encoding, Header, Scalar};
use values::{Binary, Layout, Text};

pub(super) fn parse(bytes: &[u8], context: &mut ReadContext) -> Parsed<Vec<Part>> {
    let narrowed = text::is_wide(bytes).then(|| text::decode(bytes));
    let (header, rows) = Header::parse(narrowed.as_ref().map_or(bytes, |text| text.as_bytes()))?;
    let body = match header.encoding {
        Some(Encoding::LittleEndian) => read_binary::<false>(&header, rows, context)?,
        Some(Encoding::BigEndian) => read_binary::<true>(&header, rows, context)?,
        _ => read_text(&header, &text::decode(rows), context)?,
    };

    if body.vertices.colors.as_ref().is_some_and(|colors| colors.is_splat) {
        context.warn("it holds Gaussian splats, which are drawn as points");
    }
    let has_uvs = body.vertices.uvs.is_some() || body.faces.uvs.is_some();
    for name in header.texture_files.iter().filter(|_| !has_uvs) {
        let name = quoted(name);
        context.warn(format!("texture {name} is left out: the file has no texture coordinates"));
    }
    if let Some(place) = body.faces.sizes.iter().position(|&size| size < 3) {
        context
            .warn(format!("faces of under three vertices are left out, first face {}", place + 1));
    }
    let names = header.texture_files.iter().filter(|_| has_uvs);
    let names: Vec<_> = names.map(|name| (context.folder(), name.as_str())).collect();
    let textures = context.textures(&names);

    let mut parts = Vec::new();
    for (texture_number, mut mesh) in meshes::of(body, textures.len(), context.color_space)? {
        let texture = textures.get(texture_number).cloned().flatten();
        let texture = texture.filter(|_| !mesh.uvs.is_empty()).map(TextureMap::new);
        if texture.is_some() {
            // Scanners store the same colours in both; their product would be too dark.
            mesh.colors = Vec::new();
        }
        let mesh = repair::mended(mesh, context)?;
        let material = defaults::default_material(&mesh, texture);
        parts.push(Part { lineage: Lineage::of([0]), ..Part::new(context.stem(), mesh, material) });
    }
    defaults::reveal_if_invisible(&mut parts, context);
    Ok(parts)
}

fn read_binary<const BIG_ENDIAN: bool>(
    header: &Header,
    rows: &[u8],
    context: &mut ReadContext,
) -> Parsed<Body> {
    let mut unread = Binary::<BIG_ENDIAN>(rows);
    let body = Body::read(header, &mut unread)?;
    // Padding and line endings are not data.
    if unread.0.iter().any(|&byte| byte != 0 && !byte.is_ascii_whitespace()) {
        let count = unread.0.len();
        context.warn(format!("{count} bytes after the data that the header declares are skipped"));
    }
    Ok(body)
}

/// Rows are lines in nearly every file, but the format allows line breaks anywhere.
fn read_text(header: &Header, rows: &str, context: &mut ReadContext) -> Parsed<Body> {
    let mut by_line = Text::new(rows, header.line_count, Layout::RowPerLine);
    let mut body = match Body::read(header, &mut by_line) {
        Ok(body) => {
            if let Some(line) = by_line.first_surplus_line() {
                context.warn(format!(
                    "line {line} has more values than the header declares; they are skipped"
                ));
            }
            body
        }
        Err(fault) => {
            let mut free = Text::new(rows, header.line_count, Layout::Free);
            let body = Body::read(header, &mut free).ok().filter(|_| free.is_finished());
            body.ok_or_else(|| fault.noting_cut(rows, header.line_count))?
        }
    };
    let mut properties = header.elements.iter().flat_map(|element| &element.properties);
    if properties.any(|property| property.name == "x" && property.scalar == Scalar::F32) {
        repair::round_as_binary(&mut body.vertices.positions);
    }
    Ok(body)
}
