//! PLY: a header that declares elements and their properties, then the rows, as text or binary.

mod body;
mod colors;
mod header;
mod meshes;
mod values;

use super::source::Source;
use super::{look, repair};
use crate::load::flaw::{Parsed, quoted};
use crate::load::text;
use crate::scene::{Part, TextureMap};
use body::Body;
use header::{Encoding, Header, Scalar};
use values::{Binary, Layout, Text};

pub(super) fn parse(bytes: &[u8], source: &mut Source) -> Parsed<Vec<Part>> {
    let narrowed = text::is_wide(bytes).then(|| text::decode(bytes));
    let (header, rows) = Header::parse(narrowed.as_ref().map_or(bytes, |text| text.as_bytes()))?;
    let body = match header.encoding {
        Some(Encoding::LittleEndian) => read_binary::<false>(&header, rows, source)?,
        Some(Encoding::BigEndian) => read_binary::<true>(&header, rows, source)?,
        _ => read_text(&header, &text::decode(rows), source)?,
    };

    let has_uvs = body.vertices.uvs.is_some() || body.faces.uvs.is_some();
    for name in header.texture_files.iter().filter(|_| !has_uvs) {
        let name = quoted(name);
        source.warn(format!("texture {name} is left out: the file has no texture coordinates"));
    }
    if let Some(place) = body.faces.sizes.iter().position(|&size| size < 3) {
        source
            .warn(format!("faces of under three vertices are left out, first face {}", place + 1));
    }
    let names = header.texture_files.iter().filter(|_| has_uvs);
    let names: Vec<_> = names.map(|name| (source.folder(), name.as_str())).collect();
    let textures = source.textures(&names);

    let mut parts = Vec::new();
    for (texture_number, mut mesh) in meshes::of(body, textures.len(), source.color_space)? {
        let texture = textures.get(texture_number).cloned().flatten();
        let texture = texture.filter(|_| !mesh.uvs.is_empty()).map(TextureMap::new);
        if texture.is_some() {
            // Scanners store the same colours in both; their product would be too dark.
            mesh.colors = Vec::new();
        }
        let mesh = repair::mended(mesh, source)?;
        let material = look::default_material(&mesh, texture);
        parts.push(Part::new(source.stem(), mesh, material));
    }
    look::reveal_if_invisible(&mut parts, source);
    Ok(parts)
}

fn read_binary<const BIG_ENDIAN: bool>(
    header: &Header,
    rows: &[u8],
    source: &mut Source,
) -> Parsed<Body> {
    let mut unread = Binary::<BIG_ENDIAN>(rows);
    let body = Body::read(header, &mut unread)?;
    // Padding and line endings are not data.
    if unread.0.iter().any(|&byte| byte != 0 && !byte.is_ascii_whitespace()) {
        let count = unread.0.len();
        source.warn(format!("{count} bytes after the data that the header declares are skipped"));
    }
    Ok(body)
}

/// Rows are lines in nearly every file, but the format allows line breaks anywhere.
fn read_text(header: &Header, rows: &str, source: &mut Source) -> Parsed<Body> {
    let mut by_line = Text::new(rows, header.line_count, Layout::RowPerLine);
    let mut body = match Body::read(header, &mut by_line) {
        Ok(body) => {
            if let Some(line) = by_line.first_surplus_line() {
                source.warn(format!(
                    "line {line} has more values than the header declares; they are skipped"
                ));
            }
            body
        }
        Err(flaw) => {
            let mut free = Text::new(rows, header.line_count, Layout::Free);
            let body = Body::read(header, &mut free).ok().filter(|_| free.is_finished());
            body.ok_or_else(|| flaw.noting_cut(rows, header.line_count))?
        }
    };
    let mut properties = header.elements.iter().flat_map(|element| &element.properties);
    if properties.any(|property| property.name == "x" && property.scalar == Scalar::F32) {
        repair::round_as_binary(&mut body.vertices.positions);
    }
    Ok(body)
}
