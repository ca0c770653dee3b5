//! STL, as text or binary. Facet normals are often wrong, so the corners' order alone counts.

mod binary;
mod solid;
mod text;

use self::solid::Solid;
use super::context::ReadContext;
use super::defaults;
use crate::load::file::Input;
use crate::load::parse_error::Parsed;
use crate::load::text::{decode, is_wide};
use crate::scene::{Mesh, Part, Primitives};

/// The bytes looked at to tell text from binary.
const SAMPLE_BYTES: usize = 4096;

pub(super) fn parse(input: &mut Input, context: &mut ReadContext) -> Parsed<Vec<Part>> {
    let solids = if binary::is_one_solid(input) {
        vec![binary::stream(input, context.color_space)?]
    } else if is_text(input.head()) {
        text::read(input, context)?
    } else {
        binary::read(input.whole()?, context)?
    };
    let part = |Solid { name, positions, triangles, colors, .. }| {
        let mesh = Mesh { colors, ..Mesh::new(positions, Primitives::Triangles(triangles)) };
        let material = defaults::default_material(&mesh, None);
        Part::new(if name.is_empty() { context.stem() } else { name }, mesh, material)
    };
    Ok(solids.into_iter().filter(|solid| !solid.triangles.is_empty()).map(part).collect())
}

pub(super) fn is_stl(bytes: &[u8]) -> bool {
    let start = &bytes[..bytes.len().min(SAMPLE_BYTES)];
    binary::whole_solids(bytes).is_some_and(|solids| !solids.is_empty())
        || start.starts_with(b"solid") && start.windows(7).any(|word| word == b"endloop")
}

/// The first word tells nothing: binary files start with "solid" too.
fn is_text(bytes: &[u8]) -> bool {
    if binary::whole_solids(bytes).is_some() {
        return false;
    }
    let sample = decode(&bytes[..bytes.len().min(SAMPLE_BYTES)]).to_ascii_lowercase();
    let has_control_bytes = sample.is_empty() || sample.bytes().any(|byte| byte < b'\t');
    let is_plain =
        !has_control_bytes && (is_wide(bytes) || bytes.get(binary::HEADER_BYTES - 1) != Some(&0));
    // Some text files pad the solid's name with zeros.
    is_plain || sample.contains("endloop")
}
