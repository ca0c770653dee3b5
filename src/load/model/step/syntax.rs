//! The exchange syntax of ISO 10303-21: numbered instances, each one or more named records.

use rustc_hash::FxHashMap;

use super::source::Source;
use crate::load::limits::MAX_STEP_NESTING;
use crate::load::parse_error::{ParseError, Parsed, quoted, refuse};

/// A stretch of the text, or of one of the tables.
#[derive(Clone, Copy)]
pub struct Span {
    start: u32,
    end: u32,
}

#[derive(Clone, Copy)]
pub enum Slot {
    /// `$` or `*`.
    Absent,
    Number(f64),
    Reference(u64),
    Text(Span),
    Enumeration(Span),
    List(Span),
    /// A value wrapped in the name of its type, as an index in `records`.
    Typed(u32),
}

pub struct Record {
    /// An index in `names`.
    pub name: u32,
    pub parameters: Span,
}

pub struct Instance {
    pub id: u64,
    /// Where in the text it starts.
    pub offset: u32,
    /// A complex instance has several.
    pub records: Span,
    /// All its values, at any depth.
    pub slots: Span,
}

#[derive(Default)]
pub struct Tables {
    pub instances: Vec<Instance>,
    pub records: Vec<Record>,
    pub slots: Vec<Slot>,
    /// In upper case.
    pub names: Vec<String>,
    pub index_of: FxHashMap<u64, u32>,
    /// Why instances cannot be read, by index. Each is kept with its first name and no values.
    pub faults: FxHashMap<u32, ParseError>,
}

impl Span {
    fn new(start: usize, end: usize) -> Self {
        Self { start: start as u32, end: end as u32 }
    }

    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }
}

pub fn parse(source: &Source) -> Parsed<Tables> {
    let mut parser = Parser {
        source,
        text: &source.bytes,
        at: 0,
        tables: Tables::default(),
        pending: vec![],
        names: FxHashMap::default(),
        is_lenient: false,
        is_suspect: false,
        has_stray_quote: false,
        spare_bytes: (1 << 20) + 16 * source.bytes.len(),
    };
    let outcome = parser.file().map_err(|fault| fault.at_line(source.line_at(parser.at)));
    outcome.map(|()| parser.tables)
}

struct Parser<'a> {
    source: &'a Source,
    /// The source, as far as the instance being read may go.
    text: &'a [u8],
    at: usize,
    tables: Tables,
    /// The values of the lists that are open.
    pending: Vec<Slot>,
    names: FxHashMap<&'a [u8], u32>,
    /// Whether a string ends only at a quote that is followed by what may follow a value.
    is_lenient: bool,
    /// Whether a string of this instance may have run past the instance's end.
    is_suspect: bool,
    has_stray_quote: bool,
    /// How many may yet be read a second time, so that a file full of faults is refused soon.
    spare_bytes: usize,
}

/// How far the tables had got.
#[derive(Clone, Copy)]
struct Mark {
    at: usize,
    records: usize,
    slots: usize,
}

impl<'a> Parser<'a> {
    fn file(&mut self) -> Parsed<()> {
        if !self.word().eq_ignore_ascii_case(b"ISO-10303-21") {
            refuse!("this is not a STEP file: it does not start with ISO-10303-21");
        }
        while self.skip_to_data()? {
            while self.peek() == Some(b'#') {
                self.instance()?;
            }
            match &self.word().to_ascii_uppercase()[..] {
                b"END-ISO-10303-21" => break,
                b"ENDSEC" => {}
                _ if !self.text[self.at..].contains(&b';') => return Err(cut_short()),
                word => refuse!("expected an entity such as #1=…, not {}", self.found(word)),
            }
        }
        Ok(())
    }

    /// Whether there is another data section. Nothing between them is needed, and exporters are
    /// careless with the header's quotes, so those are not heeded.
    fn skip_to_data(&mut self) -> Parsed<bool> {
        let mut is_data = false;
        loop {
            self.run(|byte| byte != b';');
            if !self.take(b';') {
                return Err(cut_short());
            }
            let start = self.at;
            let (next, word) = (self.peek(), self.word().to_ascii_uppercase());
            if word == b"END-ISO-10303-21" {
                return Ok(false);
            }
            let (starts_data, is_past_end) = (word == b"DATA", self.peek().is_none());
            if is_data && (next == Some(b'#') || word == b"ENDSEC") {
                self.at = start;
                return Ok(true);
            }
            is_data = starts_data;
            if is_past_end {
                self.rewind(Mark { at: start, ..self.mark() })?;
            }
        }
    }

    fn mark(&self) -> Mark {
        Mark { at: self.at, records: self.tables.records.len(), slots: self.tables.slots.len() }
    }

    fn rewind(&mut self, mark: Mark) -> Parsed<()> {
        let Some(spare) = self.spare_bytes.checked_sub(self.at.abs_diff(mark.at)) else {
            self.at = mark.at;
            refuse!("the file is damaged: too many quotes or comments are left open")
        };
        (self.at, self.spare_bytes) = (mark.at, spare);
        self.tables.records.truncate(mark.records);
        self.tables.slots.truncate(mark.slots);
        self.pending.clear();
        Ok(())
    }

    fn instance(&mut self) -> Parsed<()> {
        let offset = self.at;
        let is_last = |parser: &Self| !parser.text[parser.at..].contains(&b';');
        let id =
            self.reference().map_err(|fault| if is_last(self) { cut_short() } else { fault })?;
        let (start, index) = (self.mark(), self.tables.instances.len() as u32);
        (self.is_suspect, self.has_stray_quote) = (false, false);
        let records = match self.records() {
            Ok(count) if !self.is_suspect => count,
            outcome => self.recover(id, start, outcome)?,
        };
        let Tables { instances, records: all, slots, index_of, faults, .. } = &mut self.tables;
        if let Some(other) = index_of.insert(id, index) {
            let fault = ParseError::new(format!("#{id}: another entity has this number"));
            faults.extend(
                [other, index].map(|it| (it, fault.clone().at_line(self.source.line_at(offset)))),
            );
        }
        let (records, slots) =
            (Span::new(all.len() - records, all.len()), Span::new(start.slots, slots.len()));
        instances.push(Instance { id, offset: offset as u32, records, slots });
        Ok(())
    }

    /// From after an instance's number to its end. Gives how many records it has.
    fn records(&mut self) -> Parsed<usize> {
        self.expect(b'=')?;
        let count = if self.take(b'(') {
            let mut records = vec![self.record(0)?];
            while !self.take(b')') {
                records.push(self.record(0)?);
            }
            let count = records.len();
            self.tables.records.extend(records);
            count
        } else {
            let record = self.record(0)?;
            self.tables.records.push(record);
            1
        };
        self.expect(b';').map(|()| count)
    }

    /// Reads an instance again, allowing for stray apostrophes. One that still fails is kept with
    /// its fault, as no shape may need it.
    fn recover(&mut self, id: u64, start: Mark, strict: Parsed<usize>) -> Parsed<usize> {
        let located =
            |fault: ParseError, at| fault.within(format!("#{id}")).at_line(self.source.line_at(at));
        let strict = strict.map_err(|fault| located(fault, self.at));
        let whole = self.text;
        let Some(end) = instance_end(whole, start.at) else {
            let is_last = !whole[self.at..].contains(&b';');
            return strict
                .map_err(|fault| if is_last { located(cut_short(), self.at) } else { fault });
        };
        // A sound string may hold what looks like the next instance, but it has no stray quotes.
        let strict = strict.and_then(|count| match self.has_stray_quote && self.at > end {
            true => Err(located(ParseError::new("a quote is left open"), start.at)),
            false => Ok(count),
        });
        self.rewind(start)?;
        (self.text, self.is_lenient) = (&whole[..end], true);
        let lenient = self.records().ok().filter(|_| self.peek().is_none());
        (self.text, self.is_lenient) = (whole, false);
        if let Some(count) = lenient {
            return Ok(count);
        }
        self.rewind(start)?;
        let Err(fault) = strict else { return self.records() };
        let word = if self.take(b'=') { self.word() } else { b"" };
        let record = Record { name: self.name(word), parameters: Span::new(0, 0) };
        self.tables.records.push(record);
        self.tables.faults.insert(self.tables.instances.len() as u32, fault);
        self.rewind(Mark { at: end, ..self.mark() }).map(|()| 1)
    }

    fn record(&mut self, depth: usize) -> Parsed<Record> {
        let word = self.word();
        if word.is_empty() {
            refuse!("expected a name or a value, not {}", self.found(b""));
        }
        // A line that is broken within a name may go on with an indent.
        let name = match self.peek() {
            Some(b'(') => self.name(word),
            _ => {
                let whole = [word, self.word()].concat();
                self.add_name(&whole)
            }
        };
        Ok(Record { name, parameters: self.list(depth)? })
    }

    fn name(&mut self, word: &'a [u8]) -> u32 {
        if let Some(&known) = self.names.get(word) {
            return known;
        }
        let name = self.add_name(word);
        self.names.insert(word, name);
        name
    }

    fn add_name(&mut self, word: &[u8]) -> u32 {
        self.tables.names.push(String::from_utf8_lossy(word).to_ascii_uppercase());
        self.tables.names.len() as u32 - 1
    }

    fn list(&mut self, depth: usize) -> Parsed<Span> {
        if depth > MAX_STEP_NESTING {
            refuse!("lists are nested past the limit of {MAX_STEP_NESTING} levels");
        }
        self.expect(b'(')?;
        let first = self.pending.len();
        while !self.take(b')') {
            let value = self.value(depth + 1)?;
            self.pending.push(value);
            if !self.take(b',') && self.peek() != Some(b')') {
                refuse!("expected \",\" or \")\", not {}", self.found(b""));
            }
        }
        let start = self.tables.slots.len();
        self.tables.slots.extend(self.pending.drain(first..));
        Ok(Span::new(start, self.tables.slots.len()))
    }

    fn value(&mut self, depth: usize) -> Parsed<Slot> {
        Ok(match self.peek() {
            Some(b'#') => Slot::Reference(self.reference()?),
            Some(b'\'') => Slot::Text(self.string()?),
            Some(b'(') => Slot::List(self.list(depth)?),
            Some(b',') => Slot::Absent,
            Some(b'$' | b'*') => {
                self.at += 1;
                Slot::Absent
            }
            Some(b'"') => {
                self.at += 1;
                self.word();
                self.expect(b'"').map(|()| Slot::Absent)?
            }
            Some(b'.') if !self.byte(self.at + 1).is_some_and(|it| it.is_ascii_digit()) => {
                self.at += 1;
                let length = self.word().len();
                let word = Span::new(self.at - length, self.at);
                self.expect(b'.').map(|()| Slot::Enumeration(word))?
            }
            Some(b'0'..=b'9' | b'+' | b'-' | b'.') => Slot::Number(self.number()?),
            _ => {
                let record = self.record(depth)?;
                self.tables.records.push(record);
                Slot::Typed(self.tables.records.len() as u32 - 1)
            }
        })
    }

    fn number(&mut self) -> Parsed<f64> {
        let written = self.run(|it| matches!(it, b'0'..=b'9' | b'+' | b'-' | b'.' | b'E' | b'e'));
        match str::from_utf8(written).unwrap_or_default().parse::<f64>() {
            Ok(number) if number.is_finite() => Ok(number),
            _ => refuse!("{} is not a number", self.found(written)),
        }
    }

    fn reference(&mut self) -> Parsed<u64> {
        self.at += 1;
        let written = self.run(|it| it.is_ascii_digit());
        let id = written
            .iter()
            .try_fold(0_u64, |id, digit| id.checked_mul(10)?.checked_add(u64::from(digit - b'0')));
        match id {
            Some(id) if !written.is_empty() => Ok(id),
            _ => {
                refuse!("#{} is not an entity's number", quoted(&String::from_utf8_lossy(written)))
            }
        }
    }

    /// What lies between the quotes, with its escapes.
    fn string(&mut self) -> Parsed<Span> {
        let start = self.at + 1;
        loop {
            self.at += 1;
            let run = self.run(|byte| byte != b'\'');
            self.is_suspect |= run.contains(&b';');
            self.expect(b'\'')?;
            // A quote that is followed by more text was meant as part of it.
            let is_part = match self.byte(self.at) {
                _ if self.is_lenient => !follows_value(&self.text[self.at..]),
                Some(b'\'') => continue,
                Some(next) => {
                    next.is_ascii_alphanumeric()
                        || run.ends_with(b"\\S\\") && !b",)".contains(&next)
                }
                None => false,
            };
            if !is_part {
                return Ok(Span::new(start, self.at - 1));
            }
            (self.at, self.has_stray_quote) = (self.at - 1, true);
        }
    }

    fn word(&mut self) -> &'a [u8] {
        self.peek();
        self.run(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-' | b'!'))
    }

    fn run(&mut self, belongs: impl Fn(u8) -> bool) -> &'a [u8] {
        let rest = &self.text[self.at..];
        let length = rest.iter().position(|&byte| !belongs(byte)).unwrap_or(rest.len());
        self.at += length;
        &rest[..length]
    }

    fn byte(&self, at: usize) -> Option<u8> {
        self.text.get(at).copied()
    }

    /// The next byte that is neither space nor comment.
    fn peek(&mut self) -> Option<u8> {
        loop {
            match self.byte(self.at)? {
                ..=b' ' => self.at += 1,
                b'/' if self.byte(self.at + 1) == Some(b'*') => {
                    let end = memchr::memmem::find(&self.text[self.at + 2..], b"*/");
                    self.at = end.map_or(self.text.len(), |end| self.at + end + 4);
                }
                byte => return Some(byte),
            }
        }
    }

    fn take(&mut self, wanted: u8) -> bool {
        let is_there = self.peek() == Some(wanted);
        self.at += usize::from(is_there);
        is_there
    }

    fn expect(&mut self, wanted: u8) -> Parsed<()> {
        if !self.take(wanted) {
            refuse!("expected \"{}\", not {}", char::from(wanted), self.found(b""));
        }
        Ok(())
    }

    /// `word`, or else the next few characters, for a message.
    fn found(&self, word: &[u8]) -> String {
        let next = &self.text[self.at..self.text.len().min(self.at + 16)];
        let next = next.split_inclusive(|&byte| byte == b';').next().unwrap_or_default();
        quoted(&String::from_utf8_lossy(if word.is_empty() { next } else { word }))
    }
}

fn cut_short() -> ParseError {
    ParseError::new("the file is cut short: it has no END-ISO-10303-21")
}

/// Where the next instance or the section's end starts, judged without regard to quotes.
fn instance_end(text: &[u8], from: usize) -> Option<usize> {
    let starts_next = |&at: &usize| match &text[at..] {
        [b'#', rest @ ..] => {
            let digits = rest.iter().take_while(|it| it.is_ascii_digit()).count();
            digits > 0 && rest[digits..].trim_ascii_start().starts_with(b"=")
        }
        rest => rest.get(..7).is_some_and(|it| it.eq_ignore_ascii_case(b"ENDSEC;")),
    };
    let follows_end = |&at: &usize| matches!(text[..at].trim_ascii_end(), [.., b';' | b')' | b'/']);
    (from..text.len()).filter(starts_next).find(follows_end)
}

/// Whether `rest` starts as it would after a value in a list.
fn follows_value(rest: &[u8]) -> bool {
    let [separator @ (b',' | b')'), rest @ ..] = rest.trim_ascii_start() else { return false };
    let rest = rest.trim_ascii_start();
    let name = rest.iter().take_while(|&&it| it.is_ascii_uppercase() || it == b'_').count();
    let marks: &[u8] = if *separator == b',' { b"'#$*(.+-0123456789/" } else { b",);/" };
    rest.first().is_some_and(|it| marks.contains(it))
        || name > 0 && rest[name..].trim_ascii_start().starts_with(b"(")
}
