//! Binary STL, with the facet colours of files whose header declares them.

use glam::{Vec3, Vec4};

use super::solid::Solid;
use crate::load::file::Input;
use crate::load::limits::check_counts;
use crate::load::model::context::ReadContext;
use crate::load::model::repair;
use crate::load::parse_error::{Parsed, refuse};
use crate::scene::ColorSpace;

/// Eighty bytes of comment, then the number of triangles.
pub const HEADER_BYTES: usize = 84;
/// A normal, three corners and two spare bytes.
const TRIANGLE_BYTES: usize = 50;

type Header = [u8; HEADER_BYTES];
type Record = [u8; TRIANGLE_BYTES];

/// The header, the number of triangles that it states, and what follows it.
fn split_header(bytes: &[u8]) -> Option<(&Header, usize, &[u8])> {
    let (header @ &[.., a, b, c, d], body) = bytes.split_first_chunk::<HEADER_BYTES>()?;
    Some((header, u32::from_le_bytes([a, b, c, d]) as usize, body))
}

/// Each solid, if `bytes` are exactly one, or several joined end to end.
pub fn whole_solids(mut bytes: &[u8]) -> Option<Vec<(&Header, &[Record])>> {
    let mut solids = Vec::new();
    while !bytes.is_empty() {
        let (header, count, body) = split_header(bytes).filter(|&(_, count, _)| count > 0)?;
        solids.push((header, body.as_chunks().0.get(..count)?));
        bytes = &body[count * TRIANGLE_BYTES..];
    }
    Some(solids)
}

/// Whether the file is just as long as its header says.
pub fn is_one_solid(input: &Input) -> bool {
    let length = |count: usize| HEADER_BYTES as u64 + count as u64 * TRIANGLE_BYTES as u64;
    split_header(input.head())
        .is_some_and(|(_, count, _)| count > 0 && input.length == length(count))
}

/// Reads a file that `is_one_solid`, without holding all of it.
pub fn stream(input: &mut Input, color_space: ColorSpace) -> Parsed<Solid> {
    let Some((header, count, _)) = split_header(input.head()) else { return Ok(Solid::default()) };
    let (mut reader, mut skipped) = (Reader::new(header, count, color_space)?, HEADER_BYTES);
    input.blocks(|bytes, _| {
        let (records, remainder) = bytes[std::mem::take(&mut skipped)..].as_chunks();
        reader.add(records).map(|()| bytes.len() - remainder.len())
    })?;
    Ok(reader.solid)
}

pub fn read(bytes: &[u8], context: &mut ReadContext) -> Parsed<Vec<Solid>> {
    let color_space = context.color_space;
    let solid = |(header, records): (&Header, &[Record])| {
        let mut reader = Reader::new(header, records.len(), color_space)?;
        reader.add(records).map(|()| reader.solid)
    };
    if let Some(solids) = whole_solids(bytes) {
        return solids.into_iter().map(solid).collect();
    }
    let Some((header, stated, body)) = split_header(bytes) else {
        refuse!("the file is cut short: it ends inside the {HEADER_BYTES}-byte header");
    };
    let (records, remainder) = body.as_chunks::<TRIANGLE_BYTES>();
    let held = records.len();
    if stated > held {
        refuse!("the file is cut short: it ends after {held} of its {stated} triangles");
    }
    // Programs that write to a stream cannot go back to fill in the count.
    let count = if stated == 0 && remainder.is_empty() { held } else { stated };
    // Padding and text after the last triangle have no high bytes; nearly all floats do.
    if remainder.is_empty() && records[count..].as_flattened().iter().any(|&byte| byte > b'~') {
        let left = held - count;
        context
            .warn(format!("the header counts {count} triangles; room for {left} more is skipped"));
    }
    Ok(vec![solid((header, &records[..count]))?])
}

struct Reader {
    solid: Solid,
    /// What follows `COLOR=` in the header, if that is there.
    overall_color: Option<Vec4>,
    /// The value of each five-bit channel.
    levels: [f32; 32],
}

impl Reader {
    fn new(header: &Header, count: usize, color_space: ColorSpace) -> Parsed<Self> {
        check_counts(1, count as u64)?;
        let declared = header[..80].windows(9).find_map(|it| it.strip_prefix(b"COLOR="));
        let overall_color =
            declared.map(|it| Vec3::from_array([0, 1, 2].map(|i| f32::from(it[i]) / 255.0)));
        let mut solid = Solid::default();
        solid.reserve(count, count / 2 + 8)?;
        Ok(Self {
            solid,
            overall_color: overall_color.map(|color| color_space.decode_color(color.extend(1.0))),
            levels: std::array::from_fn(|level| color_space.decode(level as f32 / 31.0)),
        })
    }

    fn add(&mut self, records: &[Record]) -> Parsed<()> {
        for record in records {
            let (floats, _) = record.as_chunks::<4>();
            let corner =
                |first: usize| Vec3::from([0, 1, 2].map(|i| f32::from_le_bytes(floats[first + i])));
            let corners = [3, 6, 9].map(corner);
            if !corners.iter().all(|corner| corner.is_finite()) {
                refuse!("triangle {}: {}", self.solid.triangles.len() + 1, repair::UNUSABLE);
            }
            // Red is in the low bits, and the top bit asks for the overall colour.
            let spare = usize::from(u16::from_le_bytes([record[48], record[49]]));
            let own = || {
                Vec3::from([0, 5, 10].map(|shift| self.levels[(spare >> shift) & 31])).extend(1.0)
            };
            let color =
                self.overall_color.map(|overall| if spare >> 15 == 1 { overall } else { own() });
            self.solid.add(corners.map(|corner| corner.as_dvec3()), color)?;
        }
        Ok(())
    }
}
