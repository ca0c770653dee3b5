//! The legacy format: keywords on lines, each followed by numbers as text or as big-endian bytes.

use glam::{DAffine3, DMat3, DVec3};
use percent_encoding::percent_decode;

use super::cells::CellList;
use super::dataset::{self, Array, DataSet, Role};
use super::document::line_at;
use super::numbers::{Number, Scalar};
use crate::load::limits::MAX_NAME_BYTES;
use crate::load::model::context::ReadContext;
use crate::load::parse_error::{ParseError, Parsed, quoted, refuse};
use crate::load::text;
use crate::scene::grid::{Cells, shape};
use crate::scene::{Association, Field};

/// The lists of `POLYDATA`, in the order in which its cells are numbered.
const POLY_KINDS: [(&str, u8); 4] = [
    ("VERTICES", shape::POLY_VERTEX),
    ("LINES", shape::POLY_LINE),
    ("POLYGONS", shape::POLYGON),
    ("TRIANGLE_STRIPS", shape::TRIANGLE_STRIP),
];
const INDEX: Scalar = Scalar::Signed(4);

pub fn is_legacy(bytes: &[u8]) -> bool {
    let start = bytes.trim_ascii_start().get(..14);
    start.is_some_and(|it| it.eq_ignore_ascii_case(b"# vtk DataFile"))
}

pub fn read(bytes: &[u8], context: &mut ReadContext) -> Parsed<DataSet> {
    if !is_legacy(bytes) {
        refuse!("this is not a VTK file: it starts neither with \"# vtk DataFile\" nor as XML");
    }
    let mut reader =
        Reader { rest: bytes.trim_ascii_start(), length: bytes.len(), ..Reader::default() };
    if let Err(fault) = reader.read_sections(context) {
        // A binary file's lines are of no use to an editor.
        let line = (!reader.is_binary).then(|| line_at(bytes, bytes.len() - reader.rest.len()));
        return Err(line.into_iter().fold(fault, ParseError::at_line));
    }
    reader.finish()
}

#[derive(Default)]
struct Reader<'a> {
    rest: &'a [u8],
    length: usize,
    is_binary: bool,
    /// What the arrays that follow are on, and how many those are.
    subject: Option<(Association, usize)>,
    /// Of the last array.
    components: usize,
    data: DataSet,
    lists: [CellList; 4],
    is_image: bool,
    axes: [Vec<f64>; 3],
    firsts: [f64; 3],
    spacing: Option<[f64; 3]>,
    origin: DVec3,
    direction: Option<DMat3>,
}

fn cut_short() -> ParseError {
    ParseError::new("the file is cut short")
}

impl<'a> Reader<'a> {
    /// The rest of this line.
    fn line(&mut self) -> &'a [u8] {
        let first = memchr::memchr2(b'\n', b'\r', self.rest).unwrap_or(self.rest.len());
        let (line, rest) = self.rest.split_at(first);
        let ending = if rest.starts_with(b"\r\n") { 2 } else { rest.len().min(1) };
        self.rest = &rest[ending..];
        line
    }

    /// It is empty at the file's end.
    fn word(&mut self) -> &'a [u8] {
        let rest =
            &self.rest[self.rest.iter().position(|&it| it > b' ').unwrap_or(self.rest.len())..];
        let word;
        (word, self.rest) =
            rest.split_at(rest.iter().position(|&it| it <= b' ').unwrap_or(rest.len()));
        word
    }

    fn keyword(&mut self) -> String {
        let word = self.word();
        String::from_utf8_lossy(&word[..word.len().min(MAX_NAME_BYTES)]).to_ascii_uppercase()
    }

    /// Passes `keyword`, if it comes next.
    fn takes(&mut self, keyword: &str) -> bool {
        let before = self.rest;
        let is_next = self.keyword() == keyword;
        self.rest = if is_next { self.rest } else { before };
        is_next
    }

    fn name(&mut self) -> String {
        let bytes = Vec::from_iter(percent_decode(self.word()).take(MAX_NAME_BYTES));
        text::decode(&bytes).into()
    }

    fn count(&mut self) -> Parsed<usize> {
        let word = self.keyword();
        match word.parse::<u32>() {
            Ok(count) => Ok(count as usize),
            Err(_) if word.is_empty() => Err(cut_short()),
            Err(_) => refuse!("{} is not a count", quoted(&word)),
        }
    }

    fn scalar(&mut self) -> Parsed<Scalar> {
        Scalar::named(&self.keyword().to_ascii_lowercase())
    }

    fn written<T: Number>(&mut self, scalar: Scalar, count: usize) -> Parsed<Vec<T>> {
        let mut values = Vec::with_capacity(count.min(self.rest.len() / 2));
        for _ in 0..count {
            values.push(
                scalar
                    .parse(Some(self.word()).filter(|it| !it.is_empty()).ok_or_else(cut_short)?)?,
            );
        }
        Ok(values)
    }

    fn floats<const N: usize>(&mut self) -> Parsed<[f64; N]> {
        self.written(Scalar::Float(8), N)?.try_into().map_err(|_| cut_short())
    }

    /// Those that follow this line.
    fn numbers<T: Number>(&mut self, scalar: Scalar, count: usize) -> Parsed<Vec<T>> {
        if !self.is_binary {
            return self.written(scalar, count);
        }
        self.line();
        let bytes = self.rest.split_off(..scalar.bytes(count)).ok_or_else(cut_short)?;
        let mut values = scalar.decode(bytes, true)?;
        values.truncate(count);
        Ok(values)
    }

    fn skip_strings(&mut self, count: usize) -> Parsed<()> {
        self.line();
        for _ in 0..count {
            let &first = self.rest.first().ok_or_else(cut_short)?;
            if !self.is_binary {
                self.line();
                continue;
            }
            // The top two bits say how many bytes the length takes.
            let header = self.rest.split_off(..8 >> (first >> 6)).ok_or_else(cut_short)?;
            let length =
                header[1..].iter().fold(u64::from(first & 63), |all, &it| all << 8 | u64::from(it));
            self.rest.split_off(..length as usize).ok_or_else(cut_short)?;
        }
        Ok(())
    }

    /// It ends at an empty line, but a component with no name is one too.
    fn skip_metadata(&mut self) {
        self.line();
        while let line @ [_, ..] = self.line().trim_ascii() {
            if line.eq_ignore_ascii_case(b"COMPONENT_NAMES") {
                (0..self.components.min(self.rest.len())).for_each(|_| _ = self.line());
            }
        }
    }

    fn read_sections(&mut self, context: &mut ReadContext) -> Parsed<()> {
        self.line();
        self.line();
        self.is_binary = match &*self.keyword() {
            "ASCII" => false,
            "BINARY" => true,
            "" => return Err(cut_short()),
            other => refuse!("expected ASCII or BINARY, not {}", quoted(other)),
        };
        loop {
            let keyword = self.keyword();
            if keyword.is_empty() {
                return Ok(());
            }
            self.read_section(&keyword, context).map_err(|it| it.within(quoted(&keyword)))?;
        }
    }

    fn read_section(&mut self, keyword: &str, context: &mut ReadContext) -> Parsed<()> {
        match keyword {
            "DATASET" => match &*self.keyword() {
                "STRUCTURED_POINTS" => self.is_image = true,
                "POLYDATA" | "UNSTRUCTURED_GRID" | "STRUCTURED_GRID" | "RECTILINEAR_GRID" => {}
                other => {
                    refuse!("pelure reads polygons, grids and images, and no {}", quoted(other))
                }
            },
            "POINTS" => {
                let (count, scalar) = (self.count()?, self.scalar()?);
                self.data.points = dataset::points_of(&self.numbers(scalar, 3 * count)?)?;
                self.components = 3;
            }
            "CELLS" => self.data.cells = self.cells(shape::EMPTY)?,
            "CELL_TYPES" => {
                let count = self.count()?;
                let kinds =
                    self.numbers::<u32>(INDEX, count)?.into_iter().map(|it| it.min(255) as u8);
                let CellList { ends, nodes, .. } = std::mem::take(&mut self.data.cells);
                self.data.cells = CellList::new(kinds.collect(), ends, nodes)?;
            }
            "DIMENSIONS" => self.data.lattice = Some([self.count()?, self.count()?, self.count()?]),
            "EXTENT" => {
                let ends = self.floats::<6>()?;
                self.firsts = [0, 2, 4].map(|it| ends[it]);
                self.data.lattice =
                    Some([0, 2, 4].map(|it| (ends[it + 1] - ends[it] + 1.0) as usize));
            }
            "ORIGIN" => self.origin = self.floats()?.into(),
            "SPACING" | "ASPECT_RATIO" => self.spacing = Some(self.floats()?),
            "DIRECTION" => {
                self.direction = Some(DMat3::from_cols_array(&self.floats()?).transpose())
            }
            "X_COORDINATES" | "Y_COORDINATES" | "Z_COORDINATES" => {
                let (count, scalar) = (self.count()?, self.scalar()?);
                self.axes[usize::from(keyword.as_bytes()[0] - b'X')] =
                    self.numbers(scalar, count)?;
                self.components = 1;
            }
            "POINT_DATA" => self.subject = Some((Association::Points, self.count()?)),
            "CELL_DATA" => self.subject = Some((Association::Cells, self.count()?)),
            "METADATA" => self.skip_metadata(),
            "LOOKUP_TABLE" => {
                let (name, count) = (self.name(), self.count()?);
                self.colors(4 * count)?;
                context.warn(format!("its table of colours {} is not used", quoted(&name)));
            }
            "FIELD" => self.read_field_data(context)?,
            _ => match POLY_KINDS.iter().position(|it| it.0 == keyword) {
                Some(place) => self.lists[place] = self.cells(POLY_KINDS[place].1)?,
                None => self.read_attribute(keyword, context)?,
            },
        }
        Ok(())
    }

    /// Version 5 has offsets; before it, each cell begins with the number of its points.
    fn cells(&mut self, kind: u8) -> Parsed<CellList> {
        let (count, size) = (self.count()?, self.count()?);
        if self.takes("OFFSETS") {
            let scalar = self.scalar()?;
            let ends = self.numbers::<u32>(scalar, count)?.split_off(count.min(1));
            self.components = 1;
            if self.takes("METADATA") {
                self.skip_metadata();
            }
            if !self.takes("CONNECTIVITY") {
                refuse!("the offsets are not followed by CONNECTIVITY");
            }
            let scalar = self.scalar()?;
            return CellList::new(vec![kind; ends.len()], ends, self.numbers(scalar, size)?);
        }
        let (stream, mut list) = (self.numbers::<u32>(INDEX, size)?, CellList::default());
        let mut rest = &stream[..];
        for number in 0..count {
            let nodes = rest.split_off_first().and_then(|&it| rest.split_off(..it as usize));
            let Some(nodes) = nodes else { refuse!("cell {number} runs past the {size} numbers") };
            list.push(kind, nodes.iter().copied())?;
        }
        Ok(list)
    }

    /// As bytes, which text gives from 0 to 1.
    fn colors(&mut self, count: usize) -> Parsed<Vec<f64>> {
        let (stored, full) = (
            self.numbers::<f64>(Scalar::Unsigned(1), count)?,
            if self.is_binary { 1.0 } else { 255.0 },
        );
        Ok(stored.into_iter().map(|it| (it * full).round()).collect())
    }

    fn read_field_data(&mut self, context: &mut ReadContext) -> Parsed<()> {
        self.name();
        for _ in 0..self.count()? {
            if self.takes("METADATA") {
                self.skip_metadata();
            }
            if !self.takes("NULL_ARRAY") {
                let (name, components, count) = (self.name(), self.count()?, self.count()?);
                let scalar = self.scalar()?;
                self.read_array(name, scalar, [count, components], Role::Other, context)?;
            }
        }
        Ok(())
    }

    fn read_attribute(&mut self, keyword: &str, context: &mut ReadContext) -> Parsed<()> {
        let (mut components, role) = match keyword {
            "SCALARS" | "COLOR_SCALARS" => (1, Role::Scalars),
            "NORMALS" => (3, Role::Normals),
            "VECTORS" | "TANGENTS" => (3, Role::Other),
            "TENSORS" => (9, Role::Other),
            "TENSORS6" => (6, Role::Other),
            "TEXTURE_COORDINATES" | "GLOBAL_IDS" | "PEDIGREE_IDS" | "EDGE_FLAGS" => {
                (1, Role::Other)
            }
            _ => refuse!("it is no keyword of VTK's; a count before it may be wrong"),
        };
        let Some((on, count)) = self.subject else {
            refuse!("it comes before POINT_DATA or CELL_DATA")
        };
        let name = self.name();
        if matches!(keyword, "COLOR_SCALARS" | "TEXTURE_COORDINATES") {
            components = self.count()?.max(1);
        }
        if keyword == "COLOR_SCALARS" {
            let values = self.colors(count.saturating_mul(components))?;
            let field = Field { name, on, components, values };
            self.components = components;
            self.data.arrays.push(Array { field, role, is_bytes: true });
            return Ok(());
        }
        let scalar = self.scalar()?;
        if keyword == "SCALARS" {
            if self.rest.iter().find(|it| !b" \t".contains(it)).is_some_and(u8::is_ascii_digit) {
                components = self.count()?;
            }
            if self.takes("LOOKUP_TABLE") {
                self.word();
            }
        }
        self.read_array(name, scalar, [count, components], role, context)
    }

    fn read_array(
        &mut self,
        name: String,
        scalar: Scalar,
        [count, components]: [usize; 2],
        role: Role,
        context: &mut ReadContext,
    ) -> Parsed<()> {
        let total = count.saturating_mul(components);
        self.components = components;
        let values = match scalar {
            Scalar::Text => self.skip_strings(total).map(|()| None),
            _ => self.numbers(scalar, total).map(Some),
        };
        match (
            self.subject,
            values.map_err(|it| it.within(format!("the array {}", quoted(&name))))?,
        ) {
            // It is about the whole data set, as its time is.
            (None, _) => {}
            (Some((on, needed)), Some(values)) if count == needed && components > 0 => {
                let (field, is_bytes) =
                    (Field { name, on, components, values }, scalar == Scalar::Unsigned(1));
                self.data.arrays.push(Array { field, role, is_bytes });
            }
            (_, None) => {
                context.warn(format!("the array {} holds text, so it is no field", quoted(&name)))
            }
            _ => context
                .warn(format!("the array {} has another length, so it is no field", quoted(&name))),
        }
        Ok(())
    }

    fn finish(self) -> Parsed<DataSet> {
        let Self { mut data, lists, axes, .. } = self;
        if data.cells.kinds.iter().all(|&it| it == shape::EMPTY) && !data.cells.nodes.is_empty() {
            refuse!("the file is cut short: its CELLS have no CELL_TYPES");
        }
        lists.into_iter().try_for_each(|list| data.cells.append(list, 0))?;
        if let Some(sides) = data.lattice {
            let count = dataset::point_count(sides, self.length)?;
            if self.is_image {
                let axes =
                    dataset::image_axes(self.firsts, sides, self.spacing.unwrap_or([1.0; 3]));
                let turn = self.direction.unwrap_or(DMat3::IDENTITY);
                data.points = dataset::lattice_points(
                    &axes,
                    DAffine3::from_mat3_translation(turn, self.origin),
                )?;
            } else if axes.each_ref().map(Vec::len) == sides {
                data.points = dataset::lattice_points(&axes, DAffine3::IDENTITY)?;
            }
            if data.points.len() != count {
                refuse!("its DIMENSIONS need {count} points, but it gives {}", data.points.len());
            }
        }
        data.cells.check(data.points.len())?;
        let cells = data.lattice.map_or(data.cells.kinds.len(), |it| Cells::Lattice(it).count());
        for Array { field, .. } in &data.arrays {
            let (needed, what) = match field.on {
                Association::Points => (data.points.len(), "points"),
                Association::Cells => (cells, "cells"),
            };
            let (name, count) = (quoted(&field.name), field.values.len() / field.components);
            if count != needed {
                refuse!("the array {name} has {count} values, but there are {needed} {what}");
            }
        }
        Ok(data)
    }
}
