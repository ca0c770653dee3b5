//! The header of a PLY file, which says what its body holds.

use crate::load::model::words::Words;
use crate::load::parse_error::{ParseError, Parsed, quoted, refuse};
use crate::load::text;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Encoding {
    Text,
    LittleEndian,
    BigEndian,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Scalar {
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    I64,
    U64,
    F32,
    F64,
}

impl Scalar {
    fn parse(name: &str) -> Parsed<Self> {
        Ok(match name {
            "char" | "int8" => Self::I8,
            "uchar" | "uint8" => Self::U8,
            "short" | "int16" => Self::I16,
            "ushort" | "uint16" => Self::U16,
            "int" | "int32" => Self::I32,
            "uint" | "uint32" => Self::U32,
            "int64" => Self::I64,
            "uint64" => Self::U64,
            "float" | "float32" => Self::F32,
            "double" | "float64" => Self::F64,
            _ => refuse!("{} is not a PLY type", quoted(name)),
        })
    }

    pub fn bytes(self) -> u64 {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::I32 | Self::U32 | Self::F32 => 4,
            Self::I64 | Self::U64 | Self::F64 => 8,
        }
    }
}

pub(super) struct Property {
    /// In lower case.
    pub name: String,
    /// As it is written.
    pub label: String,
    pub scalar: Scalar,
    /// For a list, the type of its length.
    pub length: Option<Scalar>,
}

pub(super) struct Element {
    /// In lower case.
    pub name: String,
    pub count: u64,
    pub properties: Vec<Property>,
}

#[derive(Default)]
pub(super) struct Header {
    /// Always known once the header is read.
    pub encoding: Option<Encoding>,
    pub elements: Vec<Element>,
    /// From `comment TextureFile` lines.
    pub texture_files: Vec<String>,
    pub line_count: usize,
}

impl Header {
    /// The header, and the body that follows it.
    pub fn parse(bytes: &[u8]) -> Parsed<(Self, &[u8])> {
        let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
        let signature = bytes.trim_ascii_start().get(..3);
        if !signature.is_some_and(|start| start.eq_ignore_ascii_case(b"ply")) {
            refuse!("this is not a PLY file: it does not start with \"ply\"");
        }
        // Where lines end in a lone \r, a \n after the header's last is the body's first byte.
        let first_end = bytes.iter().position(|byte| matches!(byte, b'\r' | b'\n'));
        let first_ending = bytes[first_end.unwrap_or(0)..].iter().find(|&&byte| byte != b'\r');
        let line_end = if first_ending == Some(&b'\n') { b'\n' } else { b'\r' };

        let (mut header, mut read) = (Self::default(), 0);
        for line in bytes.split_inclusive(|&byte| byte == line_end) {
            read += line.len();
            header.line_count += 1;
            if line.trim_ascii().eq_ignore_ascii_case(b"end_header") {
                if header.encoding.is_none() {
                    refuse!("the header has no \"format\" line");
                }
                return Ok((header, &bytes[read..]));
            }
            if read < bytes.len() {
                let line = text::decode(line);
                header.read_line(&line).map_err(|fault| fault.at_line(header.line_count))?;
            }
        }
        refuse!("the file is cut short: it ends before \"end_header\"")
    }

    fn read_line(&mut self, line: &str) -> Parsed<()> {
        let lower = line.to_ascii_lowercase();
        match *Words::new(&lower).take(5).collect::<Vec<_>>() {
            ["format", name, ..] => {
                self.encoding = Some(match name {
                    "ascii" => Encoding::Text,
                    "binary_little_endian" => Encoding::LittleEndian,
                    "binary_big_endian" => Encoding::BigEndian,
                    _ => refuse!("{} is not a PLY format", quoted(name)),
                });
            }
            ["element", name, count, ..] => {
                let Ok(count) = count.parse() else {
                    refuse!("{} is not a count of elements", quoted(count));
                };
                self.elements.push(Element { name: name.into(), count, properties: Vec::new() });
            }
            ["property", "list", length, scalar, name] => {
                self.add_property([name, name], scalar, Some(Scalar::parse(length)?))?;
            }
            ["property", scalar, name, ..] => {
                self.add_property([name, Words::new(line).nth(2).unwrap_or(name)], scalar, None)?;
            }
            ["comment", "texturefile", _, ..] => {
                let mut words = Words::new(line);
                words.nth(1);
                self.texture_files.push(words.rest().trim_matches('"').into());
            }
            ["format" | "element" | "property", ..] => {
                refuse!("{} is incomplete", quoted(line.trim()));
            }
            [word, ..] if word.parse::<f64>().is_ok() => {
                refuse!("the data starts with no \"end_header\" before it");
            }
            ["comment" | "obj_info", ..] => {}
            // Skipping a misspelt property would put every later value in the wrong place.
            [word, kind, _, ..]
                if !word.starts_with('#') && (kind == "list" || Scalar::parse(kind).is_ok()) =>
            {
                refuse!("expected \"property\", not {}", quoted(word));
            }
            // Some exporters write comments with no keyword.
            _ => {}
        }
        Ok(())
    }

    fn add_property(
        &mut self,
        [name, label]: [&str; 2],
        scalar: &str,
        length: Option<Scalar>,
    ) -> Parsed<()> {
        let orphan = || ParseError::new("a property comes before any element");
        let element = self.elements.last_mut().ok_or_else(orphan)?;
        let scalar = Scalar::parse(scalar)?;
        element.properties.push(Property {
            name: name.into(),
            label: label.into(),
            scalar,
            length,
        });
        Ok(())
    }
}
