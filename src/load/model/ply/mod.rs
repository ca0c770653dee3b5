//! PLY: a header that declares elements and their properties, then the rows, as text or binary.

mod body;
mod colors;
mod header;
mod meshes;
mod values;

use super::source::Source;
use super::{look, repair};
use crate::load::flaw::Parsed;
use crate::load::text;
use crate::scene::{Part, TextureMap};
use body::Body;
use header::{Encoding, Header, Scalar};
use values::{Binary, Layout, Text};

pub(super) fn parse(bytes: &[u8], source: &mut Source) -> Parsed<Vec<Part>> {
    let narrowed = text::is_wide(bytes).then(|| text::decode(bytes));
    let (header, rows) = Header::parse(narrowed.as_ref().map_or(bytes, |text| text.as_bytes()))?;
    let body = match header.encoding {
        Some(Encoding::LittleEndian) => Body::read(&header, &mut Binary::<false>(rows))?,
        Some(Encoding::BigEndian) => Body::read(&header, &mut Binary::<true>(rows))?,
        _ => read_text(&header, &text::decode(rows), source)?,
    };

    let has_uvs = body.vertices.uvs.is_some() || body.faces.uvs.is_some();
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

/// Rows are lines in nearly every file, but the format allows line breaks anywhere.
fn read_text(header: &Header, rows: &str, source: &mut Source) -> Parsed<Body> {
    let mut by_line = Text::new(rows, header.line_count, Layout::RowPerLine);
    let mut body = Body::read(header, &mut by_line).or_else(|flaw| {
        by_line.overlong_line = None;
        let mut free = Text::new(rows, header.line_count, Layout::Free);
        Body::read(header, &mut free).ok().filter(|_| free.is_finished()).ok_or(flaw)
    })?;
    if let Some(line) = by_line.overlong_line {
        source.warn(format!(
            "line {line} has more values than the header declares; they are skipped"
        ));
    }
    let mut properties = header.elements.iter().flat_map(|element| &element.properties);
    if properties.any(|property| property.name == "x" && property.scalar == Scalar::F32) {
        repair::round_as_binary(&mut body.vertices.positions);
    }
    Ok(body)
}
