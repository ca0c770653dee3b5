//! The exchange syntax of ISO 10303-21: numbered instances, each one or more named records.

use rustc_hash::FxHashMap;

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
}

impl Span {
    fn new(start: usize, end: usize) -> Self {
        Self { start: start as u32, end: end as u32 }
    }

    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }
}

pub fn line_at(text: &str, offset: usize) -> usize {
    1 + text.as_bytes()[..offset.min(text.len())].iter().filter(|&&byte| byte == b'\n').count()
}

pub fn parse(text: &str) -> Parsed<Tables> {
    if u32::try_from(text.len()).is_err() {
        refuse!("the text passes the limit of 4 GiB");
    }
    let mut parser = Parser {
        text,
        at: 0,
        tables: Tables::default(),
        pending: vec![],
        names: FxHashMap::default(),
        id: None,
    };
    match parser.file() {
        Ok(()) => Ok(parser.tables),
        Err(mut fault) => {
            let rest = &text.as_bytes()[parser.at.min(text.len())..];
            if parser.at > 0 && !rest.contains(&b';') && !parser.names.is_empty() {
                fault = ParseError::new("the file is cut short: it has no END-ISO-10303-21");
            }
            let fault = fault.at_line(line_at(text, parser.at.min(text.trim_end().len())));
            Err(parser.id.into_iter().fold(fault, |fault, id| fault.within(format!("#{id}"))))
        }
    }
}

struct Parser<'a> {
    text: &'a str,
    at: usize,
    tables: Tables,
    /// The values of the lists that are open.
    pending: Vec<Slot>,
    names: FxHashMap<&'a str, u32>,
    /// Of the instance being read.
    id: Option<u64>,
}

impl<'a> Parser<'a> {
    fn file(&mut self) -> Parsed<()> {
        if !self.word().eq_ignore_ascii_case("ISO-10303-21") {
            refuse!("this is not a STEP file: it does not start with ISO-10303-21");
        }
        self.name("ISO-10303-21");
        self.expect(b';')?;
        let mut is_data = false;
        loop {
            if is_data && self.peek() == Some(b'#') {
                self.instance()?;
                continue;
            }
            match self.word().to_ascii_uppercase().as_str() {
                "END-ISO-10303-21" => return Ok(()),
                "DATA" => is_data = true,
                "ENDSEC" => is_data = false,
                word if is_data => {
                    refuse!("expected an entity such as #1=…, not {}", self.found(word))
                }
                _ => {}
            }
            self.skip_statement()?;
        }
    }

    /// Nothing in the header is needed, and exporters are careless with it.
    fn skip_statement(&mut self) -> Parsed<()> {
        loop {
            match self.peek() {
                Some(b'\'') => _ = self.string()?,
                Some(b';') | None => return self.expect(b';'),
                Some(_) => self.at += 1,
            }
        }
    }

    fn instance(&mut self) -> Parsed<()> {
        let (offset, first_slot) = (self.at as u32, self.tables.slots.len());
        let id = self.reference()?;
        self.id = Some(id);
        self.expect(b'=')?;
        let records = if self.take(b'(') {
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
        self.expect(b';')?;
        let Tables { instances, records: all, slots, index_of, .. } = &mut self.tables;
        if index_of.insert(id, instances.len() as u32).is_some() {
            refuse!("another entity has this number");
        }
        let (records, slots) =
            (Span::new(all.len() - records, all.len()), Span::new(first_slot, slots.len()));
        instances.push(Instance { id, offset, records, slots });
        self.id = None;
        Ok(())
    }

    fn record(&mut self, depth: usize) -> Parsed<Record> {
        let word = self.word();
        if word.is_empty() {
            refuse!("expected a name or a value, not {}", self.found(""));
        }
        // Some exporters break lines at a fixed width, even within a name.
        let name = match self.peek() {
            Some(b'(') => self.name(word),
            _ => {
                let whole = [word, self.word()].concat().to_ascii_uppercase();
                self.tables.names.push(whole);
                self.tables.names.len() as u32 - 1
            }
        };
        Ok(Record { name, parameters: self.list(depth)? })
    }

    fn name(&mut self, word: &'a str) -> u32 {
        *self.names.entry(word).or_insert_with(|| {
            self.tables.names.push(word.to_ascii_uppercase());
            self.tables.names.len() as u32 - 1
        })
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
                refuse!("expected \",\" or \")\", not {}", self.found(""));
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
        let written = self
            .run(|it| matches!(it, b'0'..=b'9' | b'+' | b'-' | b'.' | b'E' | b'e' | b'\r' | b'\n'));
        match written.parse().or_else(|_| written.replace(['\r', '\n'], "").parse::<f64>()) {
            Ok(number) if number.is_finite() => Ok(number),
            _ => refuse!("{} is not a number", quoted(written)),
        }
    }

    fn reference(&mut self) -> Parsed<u64> {
        self.at += 1;
        let written = self.run(|it| matches!(it, b'0'..=b'9' | b'\r' | b'\n'));
        let id = written.parse().or_else(|_| written.replace(['\r', '\n'], "").parse());
        id.map_err(|_| ParseError::new(format!("#{} is not an entity's number", quoted(written))))
    }

    /// What lies between the quotes, with its escapes.
    fn string(&mut self) -> Parsed<Span> {
        let start = self.at + 1;
        loop {
            self.at += 1;
            self.run(|byte| byte != b'\'');
            let is_escaped = self.text.as_bytes()[..self.at].ends_with(b"\\S\\");
            self.expect(b'\'')?;
            // A quote that is followed by more text was meant as part of it.
            match self.byte(self.at) {
                Some(b'\'') => {}
                Some(next)
                    if next.is_ascii_alphanumeric() || is_escaped && !b",)".contains(&next) =>
                {
                    self.at -= 1
                }
                _ => return Ok(Span::new(start, self.at - 1)),
            }
        }
    }

    fn word(&mut self) -> &'a str {
        self.peek();
        self.run(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-' | b'!'))
    }

    fn run(&mut self, belongs: impl Fn(u8) -> bool) -> &'a str {
        let (start, rest) = (self.at, &self.text.as_bytes()[self.at..]);
        self.at += rest.iter().position(|&byte| !belongs(byte)).unwrap_or(rest.len());
        self.text.get(start..self.at).unwrap_or_default()
    }

    fn byte(&self, at: usize) -> Option<u8> {
        self.text.as_bytes().get(at).copied()
    }

    /// The next byte that is neither space nor comment.
    fn peek(&mut self) -> Option<u8> {
        loop {
            match self.byte(self.at)? {
                ..=b' ' => self.at += 1,
                b'/' if self.byte(self.at + 1) == Some(b'*') => {
                    let end = self.text[self.at + 2..].find("*/");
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
            refuse!("expected \"{}\", not {}", char::from(wanted), self.found(""));
        }
        Ok(())
    }

    /// `word`, or else the next few characters, for a message.
    fn found(&self, word: &str) -> String {
        let next = self.text.get(self.at..).unwrap_or_default().chars().take(16);
        quoted(&if word.is_empty() {
            next.take_while(|&it| it != '\n').collect()
        } else {
            word.to_owned()
        })
    }
}
