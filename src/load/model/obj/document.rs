//! An OBJ file's statements, read into lists.

use glam::{DVec3, Vec2, Vec3, Vec4};
use rustc_hash::FxHashMap;

use super::clouds::{self, Block};
use super::elements::{ABSENT, Corner, Element, ElementGroup, Kind, Label, SmoothingGroup};
use super::statements::{label, name, statements};
use crate::load::file::Input;
use crate::load::limits::check_counts;
use crate::load::model::context::ReadContext;
use crate::load::model::words::{Keyword, Words, number};
use crate::load::parse_error::{ParseError, Parsed, quoted, refuse, reserve};
use crate::load::text;
use crate::scene::validate::is_usable;

/// Past this many pieces, faces rejoin an earlier piece of their kind at the cost of file order.
/// Some exporters change material at every face.
const PIECES_IN_ORDER: usize = 256;
const ATTRIBUTE_NAMES: [&str; 3] = ["vertex", "texture coordinate", "normal"];

#[derive(Default)]
pub(super) struct ObjFile {
    pub positions: Vec<DVec3>,
    /// As stored. Empty, or one for each position; NaN where a vertex has none.
    pub colors: Vec<Vec4>,
    pub uvs: Vec<Vec2>,
    pub normals: Vec<Vec3>,
    pub pieces: Vec<ElementGroup>,
    /// What follows each `mtllib`.
    pub libraries: Vec<String>,
    /// The line of each position that is not finite.
    pub unusable_lines: FxHashMap<u32, usize>,
}

impl ObjFile {
    /// Every position's index is in range; the others are too, unless their list is empty.
    pub fn parse(input: &mut Input, context: &mut ReadContext) -> Parsed<Self> {
        let mut reader = Reader::default();
        input.lines(|text, lines_before| {
            for (line, statement) in statements(text) {
                reader.line = lines_before + line;
                let read = reader.read(&statement, context);
                read.map_err(|fault| fault.at_line(reader.line).noting_cut(text, lines_before))?;
            }
            let is_cut = |line: &usize| text::ends_within(text, line.wrapping_sub(lines_before));
            let cause = "the file is cut short: it ends before its last face has three vertices";
            reader
                .stunted_face
                .filter(is_cut)
                .map_or(Ok(()), |it| Err(ParseError::new(cause).at_line(it)))
        })?;
        reader.finish(context)
    }

    fn counts(&self) -> [usize; 3] {
        [self.positions.len(), self.uvs.len(), self.normals.len()]
    }
}

#[derive(Default)]
struct Reader {
    document: ObjFile,
    line: usize,
    label: Label,
    /// The piece for `label`, once it is looked up.
    piece: Option<usize>,
    piece_of: FxHashMap<Label, usize>,
    smoothing: SmoothingGroup,
    /// For each attribute, the rising indices that were used before they were defined, and where.
    early_uses: [Vec<(u32, usize)>; 3],
    /// The first statement that was not understood.
    unknown: Option<(usize, String)>,
    /// The first face with fewer than three corners.
    stunted_face: Option<usize>,
    /// Those that have ended, and the one being read.
    blocks: Vec<Block>,
    block: Block,
    /// If so, vertices that no element uses are control points.
    has_free_form: bool,
}

impl Reader {
    fn read(&mut self, statement: &str, context: &mut ReadContext) -> Parsed<()> {
        let mut words = Words::new(statement);
        let Some(word) = words.next() else { return Ok(()) };
        match Keyword::new(word).as_bytes() {
            b"v" => self.vertex(words)?,
            b"vt" => {
                let ([u, v], _) = numbers(words, 1, "a texture coordinate")?;
                reserve(&mut self.document.uvs, 1)?;
                self.document.uvs.push(Vec2::new(u as f32, (1.0 - v) as f32));
            }
            b"vn" => {
                let (normal, _) = numbers(words, 3, "a normal")?;
                reserve(&mut self.document.normals, 1)?;
                self.document.normals.push(DVec3::from(normal).as_vec3());
            }
            b"f" | b"fo" => self.element(Kind::Faces, words)?,
            b"l" => self.element(Kind::Lines, words)?,
            b"p" => self.element(Kind::Points, words)?,
            b"o" => {
                self.end_block()?;
                self.relabel().object = label(words.rest());
                self.label.group.clear();
            }
            b"g" => {
                self.end_block()?;
                self.relabel().group = label(words.rest());
            }
            b"usemtl" => self.relabel().material = label(words.rest()),
            b"mtllib" => self.document.libraries.push(name(words.rest()).into()),
            b"s" => self.smoothing = smoothing_group(words.next().unwrap_or("off")),
            b"curv" | b"surf" => {
                self.has_free_form = true;
                context.warn("free-form curves and surfaces are left out; export them as polygons");
            }
            // Comments, the details of free-form shapes, and hints to other renderers.
            []
            | [b'#', ..]
            | b"vp"
            | b"cstype"
            | b"deg"
            | b"bmat"
            | b"step"
            | b"curv2"
            | b"parm"
            | b"trim"
            | b"hole"
            | b"scrv"
            | b"sp"
            | b"end"
            | b"con"
            | b"mg"
            | b"lod"
            | b"bevel"
            | b"c_interp"
            | b"d_interp"
            | b"maplib"
            | b"usemap"
            | b"shadow_obj"
            | b"trace_obj"
            | b"ctech"
            | b"stech" => {}
            _ => {
                self.unknown.get_or_insert_with(|| (self.line, quoted(word)));
            }
        }
        Ok(())
    }

    fn end_block(&mut self) -> Parsed<()> {
        let [positions, _, normals] = self.document.counts();
        let next = Block {
            positions: positions..positions,
            normals: normals..normals,
            place: self.document.pieces.len(),
            label: Label::default(),
        };
        let mut block = std::mem::replace(&mut self.block, next);
        (block.positions.end, block.normals.end) = (positions, normals);
        // One with elements of its own is no cloud, whichever vertices they use.
        if !block.positions.is_empty() && block.place == self.block.place {
            reserve(&mut self.blocks, 1)?;
            self.blocks.push(Block { label: self.label.clone(), ..block });
        }
        Ok(())
    }

    fn relabel(&mut self) -> &mut Label {
        self.piece = None;
        &mut self.label
    }

    /// `x y z`, then a weight, which only free-form shapes use, or `r g b` and perhaps `a`.
    fn vertex(&mut self, words: Words) -> Parsed<()> {
        let ([x, y, z, red, green, blue, alpha], count) = numbers(words, 3, "a vertex")?;
        let ObjFile { positions, colors, unusable_lines, .. } = &mut self.document;
        reserve(positions, 1)?;
        if count >= 6 {
            reserve(colors, positions.len() + 1 - colors.len())?;
            let alpha = if count > 6 { alpha } else { f64::NAN };
            colors.resize(positions.len(), Vec4::NAN);
            colors.push([red, green, blue, alpha].map(|channel| channel as f32).into());
        }
        let position = DVec3::new(x, y, z);
        if !is_usable(position) {
            unusable_lines.insert(positions.len() as u32, self.line);
        }
        positions.push(position);
        Ok(())
    }

    fn element(&mut self, kind: Kind, words: Words) -> Parsed<()> {
        if self.label.kind != kind {
            self.relabel().kind = kind;
        }
        let piece = self.piece.map_or_else(|| self.find_piece(), Ok)?;
        let mut corner_count = 0;
        for word in words.before_comment() {
            let corner = self.corner(word)?;
            self.document.pieces[piece].add_corner(corner)?;
            corner_count += 1;
        }
        if kind == Kind::Faces && corner_count < 3 {
            self.stunted_face.get_or_insert(self.line);
        }
        let element = Element { corner_count, smoothing: self.smoothing };
        self.document.pieces[piece].add_element(element)
    }

    fn find_piece(&mut self) -> Parsed<usize> {
        let pieces = &mut self.document.pieces;
        let may_rejoin =
            |&piece: &usize| piece + 1 == pieces.len() || pieces.len() >= PIECES_IN_ORDER;
        let piece =
            self.piece_of.get(&self.label).copied().filter(may_rejoin).unwrap_or_else(|| {
                self.piece_of.insert(self.label.clone(), pieces.len());
                pieces.push(ElementGroup { label: self.label.clone(), ..ElementGroup::default() });
                pieces.len() - 1
            });
        check_counts(pieces.len(), 0)?;
        Ok(*self.piece.insert(piece))
    }

    /// `v`, `v/vt`, `v//vn` or `v/vt/vn`. Indices count from 1, or back from the last one defined.
    fn corner(&mut self, word: &str) -> Parsed<Corner> {
        let mut corner = [ABSENT; 3];
        let fields = word.as_bytes().split(|&byte| byte == b'/');
        for (attribute, (field, count)) in fields.zip(self.document.counts()).enumerate() {
            let Some(written) = integer(field) else {
                refuse!("{} is not a valid index", quoted(word));
            };
            if attribute > 0 && (written == 0 || (written < 0 && count == 0)) {
                continue;
            }
            let index = if written < 0 { count as i64 + written } else { written - 1 };
            let Some(index) = u32::try_from(index).ok().filter(|&index| index != ABSENT) else {
                return Err(out_of_range(attribute, written, count));
            };
            let early = &mut self.early_uses[attribute];
            if index as usize >= count && early.last().is_none_or(|&(highest, _)| index > highest) {
                early.push((index, self.line));
            }
            corner[attribute] = index;
        }
        Ok(corner)
    }

    fn finish(mut self, context: &mut ReadContext) -> Parsed<ObjFile> {
        for (attribute, count) in self.document.counts().into_iter().enumerate() {
            let stray =
                self.early_uses[attribute].iter().find(|(index, _)| *index as usize >= count);
            // Exporters refer to texture coordinates and normals that they were told not to write.
            if let Some(&(index, line)) = stray.filter(|_| attribute == 0 || count > 0) {
                return Err(out_of_range(attribute, i64::from(index) + 1, count).at_line(line));
            }
        }
        if let Some((line, word)) = self.unknown.take() {
            if self.document.positions.is_empty() {
                let cause = format!("this is not an OBJ file: it has {word} and no vertices");
                return Err(ParseError::new(cause).at_line(line));
            }
            context.warn(format!("unknown statements are skipped, first {word} on line {line}"));
        }
        if let Some(line) = self.stunted_face {
            let mut elements = self.document.pieces.iter().flat_map(|piece| &piece.runs);
            if elements.all(|(element, _)| element.corner_count < 3) {
                return Err(ParseError::new("a face needs at least three vertices").at_line(line));
            }
            context
                .warn(format!("faces of under three vertices are left out, first on line {line}"));
        }
        if !self.document.colors.is_empty() {
            self.document.colors.resize(self.document.positions.len(), Vec4::NAN);
        }
        self.end_block()?;
        if !self.has_free_form || self.document.pieces.is_empty() {
            clouds::add(&mut self.document, self.blocks)?;
        }
        check_counts(self.document.pieces.len(), 0)?;
        Ok(self.document)
    }
}

fn out_of_range(attribute: usize, written: i64, count: usize) -> ParseError {
    let name = ATTRIBUTE_NAMES[attribute];
    ParseError::new(format!(
        "the {name} index {written} is out of range: there are {count}, counted from 1"
    ))
}

/// Up to `N` numbers, the rest being 0, and how many there were.
fn numbers<const N: usize>(words: Words, least: usize, what: &str) -> Parsed<([f64; N], usize)> {
    let (mut values, mut count) = ([0.0; N], 0);
    for (value, word) in values.iter_mut().zip(words.before_comment()) {
        *value = number(word)?;
        count += 1;
    }
    if count < least {
        refuse!("the line is cut short: {what} needs {least} numbers, not {count}");
    }
    Ok((values, count))
}

/// An empty field is 0. Scripts that print every number alike write `3.000000`.
#[inline]
fn integer(field: &[u8]) -> Option<i64> {
    let (sign, digits) = match field {
        [b'-', digits @ ..] => (-1, digits),
        [b'+', digits @ ..] | digits => (1, digits),
    };
    if digits.is_empty() && !field.is_empty() {
        return None;
    }
    let magnitude = digits.iter().try_fold(0_i64, |value, byte| {
        let digit = byte.is_ascii_digit().then(|| byte - b'0')?;
        value.checked_mul(10)?.checked_add(digit.into())
    });
    magnitude.map(|magnitude| sign * magnitude).or_else(|| {
        let value: f64 = str::from_utf8(field).ok()?.parse().ok()?;
        (value.fract() == 0.0 && value.abs() < 1e15).then_some(value as i64)
    })
}

fn smoothing_group(word: &str) -> SmoothingGroup {
    match word.parse() {
        Ok(0) => SmoothingGroup::Off,
        Ok(number) => SmoothingGroup::Number(number),
        Err(_) if word.eq_ignore_ascii_case("on") => SmoothingGroup::Number(1),
        Err(_) => SmoothingGroup::Off,
    }
}
