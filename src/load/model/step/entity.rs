//! A parsed file's entities and their attributes.

use std::fmt::{self, Display};

use super::encoding::Decoder;
use super::source::Source;
use super::strings;
use super::syntax::{self, Instance, Record, Slot, Tables};
use crate::load::limits::{MAX_NAME_BYTES, MAX_STEP_NESTING};
use crate::load::parse_error::{ParseError, Parsed};

pub struct File {
    source: Source,
    tables: Tables,
    pub decoder: Decoder,
}

/// An instance, seen as one of its records.
#[derive(Clone, Copy)]
pub struct Entity<'a> {
    file: &'a File,
    /// Its place in the file, from 0.
    pub index: u32,
    record: &'a Record,
}

#[derive(Clone, Copy)]
pub struct Value<'a> {
    owner: Entity<'a>,
    /// Which of the owner's attributes it is, or is in.
    attribute: usize,
    slot: Slot,
}

impl File {
    pub fn parse(bytes: &[u8]) -> Parsed<Self> {
        let source = Source::new(bytes)?;
        Ok(Self { tables: syntax::parse(&source)?, decoder: Decoder::of(&source.bytes), source })
    }

    pub fn len(&self) -> usize {
        self.tables.instances.len()
    }

    fn entity(&self, index: u32) -> Entity<'_> {
        let first = self.tables.instances[index as usize].records.range().start;
        Entity { file: self, index, record: &self.tables.records[first] }
    }

    pub fn entities(&self) -> impl Iterator<Item = Entity<'_>> {
        (0..self.len() as u32).map(|index| self.entity(index))
    }

    /// The first entity that cannot be read, or else the first reference to one that is missing.
    pub fn first_fault(&self) -> Option<ParseError> {
        let dangling =
            || self.entities().find_map(|entity| entity.references().find_map(Result::err));
        self.entities().find_map(|entity| entity.sound().err()).or_else(dangling)
    }
}

impl<'a> Entity<'a> {
    fn instance(&self) -> &'a Instance {
        &self.file.tables.instances[self.index as usize]
    }

    pub fn id(&self) -> u64 {
        self.instance().id
    }

    /// The name of its record.
    pub fn kind(&self) -> &'a str {
        &self.file.tables.names[self.record.name as usize]
    }

    pub fn is_complex(&self) -> bool {
        self.instance().records.range().len() > 1
    }

    /// The instance as each of its records. Those of a complex one hold no inherited attributes.
    pub fn records(self) -> impl Iterator<Item = Self> {
        let records = &self.file.tables.records[self.instance().records.range()];
        records.iter().map(move |record| Self { record, ..self })
    }

    pub fn record(self, kind: &str) -> Option<Self> {
        self.records().find(|record| record.kind() == kind)
    }

    /// The record of a supertype in a complex instance, or else the instance's own.
    pub fn as_supertype(self, kind: &str) -> Self {
        self.record(kind).unwrap_or(self)
    }

    pub fn get(self, attribute: usize) -> Value<'a> {
        let slots = &self.file.tables.slots[self.record.parameters.range()];
        Value {
            owner: self,
            attribute,
            slot: slots.get(attribute).copied().unwrap_or(Slot::Absent),
        }
    }

    pub fn attributes(self) -> impl DoubleEndedIterator<Item = Value<'a>> {
        (0..self.record.parameters.range().len()).map(move |attribute| self.get(attribute))
    }

    pub fn follow(self, attribute: usize) -> Parsed<Self> {
        self.get(attribute).entity()
    }

    /// The entities in a list.
    pub fn follow_all(self, attribute: usize) -> Parsed<Vec<Self>> {
        self.get(attribute).list()?.map(Value::entity).collect()
    }

    pub fn fault(&self, cause: impl Display) -> ParseError {
        self.blame(ParseError::new(cause.to_string()))
    }

    pub fn blame(&self, fault: ParseError) -> ParseError {
        fault.within(self).at_line(self.file.source.line_at(self.instance().offset as usize))
    }

    /// Itself, unless its text is at fault.
    pub fn sound(self) -> Parsed<Self> {
        self.file.tables.faults.get(&self.index).map_or(Ok(self), |fault| Err(fault.clone()))
    }

    fn resolve(self, id: u64) -> Parsed<Self> {
        match self.file.tables.index_of.get(&id) {
            Some(&index) => self.file.entity(index).sound(),
            None => Err(self.fault(format!("it refers to #{id}, which is not in the file"))),
        }
    }

    fn references(self) -> impl Iterator<Item = Parsed<Self>> {
        let slots = self.file.tables.slots[self.instance().slots.range()].iter();
        slots.filter_map(move |slot| {
            if let &Slot::Reference(id) = slot { Some(self.resolve(id)) } else { None }
        })
    }
}

impl Display for Entity<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "#{} {:.60}", self.id(), self.kind())
    }
}

impl<'a> Value<'a> {
    fn expected<T>(self, what: &str) -> Parsed<T> {
        Err(self.owner.fault(format!("attribute {} should be {what}", self.attribute + 1)))
    }

    /// The value within a wrapper that names its type.
    fn bare(self) -> Self {
        let Slot::Typed(record) = self.slot else { return self };
        let record = &self.owner.file.tables.records[record as usize];
        Self { slot: Entity { record, ..self.owner }.get(0).slot, ..self }
    }

    pub fn is_absent(self) -> bool {
        matches!(self.slot, Slot::Absent)
    }

    pub fn is_reference(self) -> bool {
        matches!(self.slot, Slot::Reference(_))
    }

    pub fn entity(self) -> Parsed<Entity<'a>> {
        match self.slot {
            Slot::Reference(id) => self.owner.resolve(id),
            _ => self.expected("a reference"),
        }
    }

    /// The name of the entity that it refers to, even if that cannot be read. A complex one that
    /// cannot has none.
    pub fn kind(self) -> Option<&'a str> {
        let Slot::Reference(id) = self.slot else { return None };
        Some(self.owner.file.entity(*self.owner.file.tables.index_of.get(&id)?).kind())
    }

    pub fn optional(self) -> Parsed<Option<Entity<'a>>> {
        self.is_reference().then(|| self.entity()).transpose()
    }

    pub fn number(self) -> Parsed<f64> {
        if let Slot::Number(number) = self.bare().slot {
            Ok(number)
        } else {
            self.expected("a number")
        }
    }

    pub fn list(self) -> Parsed<impl ExactSizeIterator<Item = Self> + Clone> {
        let Slot::List(span) = self.bare().slot else { return self.expected("a list") };
        Ok(self.owner.file.tables.slots[span.range()]
            .iter()
            .map(move |&slot| Self { slot, ..self }))
    }

    /// One value of a list.
    pub fn item(self, index: usize) -> Option<Self> {
        let Slot::List(span) = self.slot else { return None };
        Some(Self { slot: *self.owner.file.tables.slots[span.range()].get(index)?, ..self })
    }

    pub fn numbers(self) -> Parsed<Vec<f64>> {
        self.list()?.map(Self::number).collect()
    }

    /// Empty if it is no string.
    pub fn text(self) -> String {
        let Slot::Text(span) = self.bare().slot else { return String::new() };
        let File { source, decoder, .. } = self.owner.file;
        let written = &source.bytes[span.range()];
        strings::decode(&decoder.decode(&written[..written.len().min(16 * MAX_NAME_BYTES)]))
    }

    /// The text, unless it is one that exporters write for no name.
    pub fn name(self) -> String {
        let text = self.text();
        let text = text[..text.floor_char_boundary(MAX_NAME_BYTES)].trim();
        let is_filler = matches!(text, "NONE" | "SOLID" | "COMPOUND" | "SHELL")
            || ["Open CASCADE STEP translator", "=>[", "NAUO"]
                .iter()
                .any(|it| text.starts_with(it));
        if is_filler { String::new() } else { text.into() }
    }

    /// Whether it is the enumeration's value `name`.
    pub fn is(self, name: &str) -> bool {
        matches!(self.bare().slot, Slot::Enumeration(span) if self.owner.file.source.bytes[span.range()].eq_ignore_ascii_case(name.as_bytes()))
    }

    pub fn is_true(self) -> bool {
        !self.is("F")
    }
}

/// Checks that entities have all that they refer to, with no cycle and at a bounded depth, so
/// that readers may recurse through them.
pub struct Integrity {
    /// For each entity, the longest chain of references from it, counting itself; 0 if unseen.
    heights: Vec<u16>,
}

impl Integrity {
    const OPEN: u16 = u16::MAX;

    pub fn new(file: &File) -> Self {
        Self { heights: vec![0; file.len()] }
    }

    pub fn check(&mut self, entity: Entity) -> Parsed<()> {
        self.height(entity, 0).map(drop)
    }

    pub fn has_checked(&self, entity: Entity) -> bool {
        self.heights[entity.index as usize] != 0
    }

    fn height(&mut self, entity: Entity, depth: usize) -> Parsed<u16> {
        let known = self.heights[entity.index as usize];
        if known == Self::OPEN {
            return Err(entity.fault("its references are circular: they lead back to it"));
        }
        if depth + usize::from(known) > MAX_STEP_NESTING {
            return Err(entity.fault(format!(
                "references are nested past the limit of {MAX_STEP_NESTING} levels"
            )));
        }
        if known == 0 {
            self.heights[entity.index as usize] = Self::OPEN;
            let mut tallest = 0;
            // A curve in space also lists its images on surfaces, which are not needed.
            let in_space =
                matches!(entity.kind(), "SURFACE_CURVE" | "SEAM_CURVE" | "INTERSECTION_CURVE")
                    && !entity.is_complex();
            let others = (!in_space).then(|| entity.references()).into_iter().flatten();
            for next in others.chain(in_space.then(|| entity.follow(1))) {
                tallest = tallest.max(self.height(next?, depth + 1)?);
            }
            self.heights[entity.index as usize] = tallest + 1;
        }
        Ok(self.heights[entity.index as usize])
    }
}
