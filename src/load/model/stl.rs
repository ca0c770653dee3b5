//! STL, as text or binary. Facet normals are often wrong, so the corners' order alone counts.

use glam::{DVec3, Vec3};
use rustc_hash::FxHashMap;

use super::context::ReadContext;
use super::polygon::Triangulator;
use super::words::{Keyword, Words, number};
use super::{defaults, repair};
use crate::load::limits::check_counts;
use crate::load::parse_error::{ParseError, Parsed, quoted, refuse};
use crate::load::text;
use crate::scene::validate::is_usable;
use crate::scene::{Mesh, Part, Primitives};

/// Eighty bytes of comment, then the number of triangles.
const HEADER_BYTES: usize = 84;
/// A normal, three corners and two spare bytes.
const TRIANGLE_BYTES: usize = 50;
/// The bytes looked at to tell text from binary.
const SAMPLE_BYTES: usize = 4096;

type Record = [u8; TRIANGLE_BYTES];

pub(super) fn parse(bytes: &[u8], context: &mut ReadContext) -> Parsed<Vec<Part>> {
    let solids = if is_text(bytes) {
        TextReader::default().read(&text::decode(bytes), context)?
    } else {
        read_binary(bytes, context)?
    };
    let part = |Solid { name, positions, triangles, .. }| {
        let mesh = Mesh::new(positions, Primitives::Triangles(triangles));
        let material = defaults::default_material(&mesh, None);
        Part::new(if name.is_empty() { context.stem() } else { name }, mesh, material)
    };
    Ok(solids.into_iter().filter(|solid| !solid.triangles.is_empty()).map(part).collect())
}

pub(super) fn is_stl(bytes: &[u8]) -> bool {
    let start = &bytes[..bytes.len().min(SAMPLE_BYTES)];
    whole_binaries(bytes).is_some()
        || start.starts_with(b"solid") && start.windows(7).any(|word| word == b"endloop")
}

/// The first word tells nothing: binary files start with "solid" too.
fn is_text(bytes: &[u8]) -> bool {
    if whole_binaries(bytes).is_some() {
        return false;
    }
    let sample = text::decode(&bytes[..bytes.len().min(SAMPLE_BYTES)]).to_ascii_lowercase();
    let has_control_bytes = sample.is_empty() || sample.bytes().any(|byte| byte < b'\t');
    let is_plain =
        !has_control_bytes && (text::is_wide(bytes) || bytes.get(HEADER_BYTES - 1) != Some(&0));
    // Some text files pad the solid's name with zeros.
    is_plain || sample.contains("endloop")
}

/// The number of triangles that the header states, and what follows it.
fn split_header(bytes: &[u8]) -> Option<(usize, &[u8])> {
    let (&[.., a, b, c, d], body) = bytes.split_first_chunk::<HEADER_BYTES>()?;
    Some((u32::from_le_bytes([a, b, c, d]) as usize, body))
}

/// The records of each binary solid, if `bytes` are exactly one, or several joined end to end.
fn whole_binaries(mut bytes: &[u8]) -> Option<Vec<&[Record]>> {
    let mut solids = Vec::new();
    while !bytes.is_empty() {
        let (count, body) = split_header(bytes).filter(|&(count, _)| count > 0)?;
        solids.push(body.as_chunks().0.get(..count)?);
        bytes = &body[count * TRIANGLE_BYTES..];
    }
    Some(solids)
}

/// Triangles whose equal corners share a vertex.
#[derive(Default)]
struct Solid {
    name: String,
    positions: Vec<DVec3>,
    triangles: Vec<[u32; 3]>,
    vertex_at: FxHashMap<[u64; 3], u32>,
}

impl Solid {
    fn add(&mut self, corners: [DVec3; 3]) {
        self.triangles.push(corners.map(|corner| {
            *self.vertex_at.entry(corner.to_array().map(f64::to_bits)).or_insert_with(|| {
                self.positions.push(corner);
                self.positions.len() as u32 - 1
            })
        }));
    }
}

fn read_binary(bytes: &[u8], context: &mut ReadContext) -> Parsed<Vec<Solid>> {
    if let Some(solids) = whole_binaries(bytes) {
        return solids.into_iter().map(binary_solid).collect();
    }
    let Some((stated, body)) = split_header(bytes) else {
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
    Ok(vec![binary_solid(&records[..count])?])
}

fn binary_solid(records: &[Record]) -> Parsed<Solid> {
    let mut solid = Solid::default();
    solid.triangles.reserve_exact(records.len());
    solid.vertex_at.reserve(records.len() / 2);
    for (number, record) in (1..).zip(records) {
        let (floats, _) = record.as_chunks::<4>();
        let corner =
            |first: usize| Vec3::from([0, 1, 2].map(|i| f32::from_le_bytes(floats[first + i])));
        let corners = [3, 6, 9].map(corner);
        if !corners.iter().all(|corner| corner.is_finite()) {
            refuse!("triangle {number}: {}", repair::UNUSABLE);
        }
        solid.add(corners.map(|corner| corner.as_dvec3()));
    }
    Ok(solid)
}

/// Where in the text's structure the next word falls.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Place {
    #[default]
    Outside,
    Solid,
    /// Its normal is skipped unread, since it may be anything.
    FacetHead,
    FacetCorners,
}

#[derive(Default)]
struct TextReader {
    place: Place,
    solids: Vec<Solid>,
    corners: Vec<DVec3>,
    triangulator: Triangulator,
}

impl TextReader {
    fn read(mut self, text: &str, context: &mut ReadContext) -> Parsed<Vec<Solid>> {
        let mut last_line = 1;
        for (line_number, line) in (1..).zip(text.lines()) {
            self.read_line(line).map_err(|fault| fault.at_line(line_number).noting_cut(text, 0))?;
            last_line = line_number;
        }
        match self.place {
            Place::Outside if self.solids.is_empty() => {
                refuse!("this is not an STL file: it is text with no \"solid\" or \"facet\" in it");
            }
            Place::Outside => {}
            Place::Solid => {
                context.warn("the file ends with no \"endsolid\", so it may be cut short")
            }
            Place::FacetHead | Place::FacetCorners => {
                return Err(
                    ParseError::new("the file is cut short: it ends in a facet").at_line(last_line)
                );
            }
        }
        self.solids.iter_mut().for_each(|solid| repair::round_as_binary(&mut solid.positions));
        Ok(self.solids)
    }

    fn read_line(&mut self, line: &str) -> Parsed<()> {
        let mut words = Words::new(line);
        while let Some(word) = words.next() {
            match (Keyword::new(word).as_bytes(), self.place) {
                (b"vertex", Place::FacetHead | Place::FacetCorners) => self.vertex(&mut words)?,
                (b"endfacet", Place::FacetHead | Place::FacetCorners) => self.end_facet()?,
                (b"facet", place) => {
                    match place {
                        Place::Outside => self.start_solid(String::new())?,
                        Place::Solid => {}
                        Place::FacetHead | Place::FacetCorners => self.end_facet()?,
                    }
                    self.place = Place::FacetHead;
                }
                (b"solid", Place::Outside | Place::Solid) => self.start_solid(name(&mut words))?,
                (b"endsolid", place) => {
                    if matches!(place, Place::FacetHead | Place::FacetCorners) {
                        self.end_facet()?;
                    }
                    name(&mut words);
                    self.place = Place::Outside;
                }
                (b"end", Place::Solid)
                    if words.rest().to_ascii_lowercase().starts_with("solid") =>
                {
                    self.place = Place::Outside;
                    break;
                }
                (b"end", _) => {
                    if words.next().is_some_and(|word| word.eq_ignore_ascii_case("facet")) {
                        self.end_facet()?;
                    }
                }
                ([b'#' | b';', ..] | [b'/', b'/', ..] | b"color", _) | (_, Place::Outside) => break,
                (b"endloop", Place::FacetCorners) | (_, Place::FacetHead) => {}
                (_, Place::Solid) => refuse!("expected \"facet\", not {}", quoted(word)),
                (_, Place::FacetCorners) => refuse!("expected \"vertex\", not {}", quoted(word)),
            }
        }
        Ok(())
    }

    fn start_solid(&mut self, name: String) -> Parsed<()> {
        self.solids.push(Solid { name, ..Solid::default() });
        self.place = Place::Solid;
        check_counts(self.solids.len(), 0)
    }

    fn vertex(&mut self, words: &mut Words) -> Parsed<()> {
        let mut coordinate = || match words.next() {
            Some(word) => number(word),
            None => refuse!("the line is cut short: a vertex needs three coordinates"),
        };
        let corner = DVec3::new(coordinate()?, coordinate()?, coordinate()?);
        if !is_usable(corner) {
            refuse!("{}", repair::UNUSABLE);
        }
        self.corners.push(corner);
        self.place = Place::FacetCorners;
        Ok(())
    }

    fn end_facet(&mut self) -> Parsed<()> {
        let (Some(solid), 3..) = (self.solids.last_mut(), self.corners.len()) else {
            refuse!("a facet needs three vertices, and this one has {}", self.corners.len());
        };
        for triangle in self.triangulator.cut(self.corners.iter().copied())? {
            solid.add(triangle.map(|corner| self.corners[corner as usize]));
        }
        self.corners.clear();
        self.place = Place::Solid;
        Ok(())
    }
}

/// A solid's name runs to the end of the line, or to a facet if the file is all one line.
fn name(words: &mut Words) -> String {
    let starts_facet = |words: &Words| {
        let pair = words.clone().zip(["facet", "normal"]);
        pair.filter(|(word, keyword)| word.eq_ignore_ascii_case(keyword)).count() == 2
    };
    let mut name = Vec::new();
    while !starts_facet(words)
        && let Some(word) = words.next()
    {
        name.push(word);
    }
    name.join(" ").trim_matches('"').into()
}
