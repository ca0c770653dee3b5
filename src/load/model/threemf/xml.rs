//! XML as a stream of elements. Namespaces are ignored: 3MF's extensions do not reuse names.

use std::borrow::Cow;
use std::str::FromStr;

use quick_xml::events::attributes::Attribute;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::load::limits::{MAX_NAME_BYTES, MAX_XML_NESTING};
use crate::load::parse_error::{ParseError, Parsed, quoted, refuse};
use crate::load::text;

pub struct Element<'a> {
    pub name: &'a [u8],
    /// How many elements it lies within.
    pub depth: usize,
    attributes: Vec<Attribute<'a>>,
}

/// Calls `visit` for each element as it opens. Faults name `part` and the line.
pub fn read(bytes: &[u8], part: &str, mut visit: impl FnMut(&Element) -> Parsed<()>) -> Parsed<()> {
    let text = text::decode(bytes);
    let (mut reader, mut depth) = (Reader::from_str(&text), 0);
    let mut run = || loop {
        match reader.read_event().map_err(|cause| {
            ParseError::new(format!("the XML is damaged: {}", quoted(&cause.to_string())))
        })? {
            Event::Start(_) if depth >= MAX_XML_NESTING => {
                refuse!("elements are nested past the limit of {MAX_XML_NESTING} levels")
            }
            Event::Start(start) => {
                visit(&Element::new(&start, depth)?)?;
                depth += 1;
            }
            Event::Empty(start) => visit(&Element::new(&start, depth)?)?,
            Event::End(_) => depth = depth.saturating_sub(1),
            Event::Eof if depth > 0 => refuse!("the XML is cut short"),
            Event::Eof => return Ok(()),
            _ => {}
        }
    };
    run().map_err(|fault| {
        let before = text.bytes().take(reader.buffer_position() as usize);
        fault.at_line(1 + before.filter(|&byte| byte == b'\n').count()).in_other_file(&quoted(part))
    })
}

impl<'a> Element<'a> {
    fn new(start: &'a BytesStart, depth: usize) -> Parsed<Self> {
        let attributes = start.attributes().with_checks(false).collect::<Result<_, _>>();
        let attributes =
            attributes.map_err(|cause| ParseError::new(format!("the XML is damaged: {cause}")))?;
        Ok(Self { name: start.local_name().into_inner(), depth, attributes })
    }

    fn find(&self, name: &str) -> Option<&Attribute<'a>> {
        self.attributes.iter().find(|it| it.key.local_name().as_ref() == name.as_bytes())
    }

    pub fn text(&self, name: &str) -> Option<Cow<'a, str>> {
        // A bare ampersand in a name is wrong, but its meaning is clear.
        let text = |it: &Attribute<'a>| {
            it.normalized_value(XmlVersion::Implicit1_0)
                .unwrap_or_else(|_| String::from_utf8_lossy(&it.value).into_owned().into())
        };
        self.find(name).map(text)
    }

    /// Text to call something by; empty if there is none.
    pub fn label(&self, name: &str) -> String {
        let text = self.text(name).unwrap_or_default();
        text[..text.floor_char_boundary(MAX_NAME_BYTES)].trim().into()
    }

    pub fn optional<T: FromStr>(&self, name: &str) -> Parsed<Option<T>> {
        let written = self.find(name).and_then(|it| str::from_utf8(it.value.trim_ascii()).ok());
        written.filter(|it| !it.is_empty()).map(|it| parsed(name, it)).transpose()
    }

    pub fn required<T: FromStr>(&self, name: &str) -> Parsed<T> {
        let element = || String::from_utf8_lossy(self.name);
        self.optional(name)?
            .ok_or_else(|| ParseError::new(format!("<{}> has no {name}", element())))
    }

    /// Values with spaces between them.
    pub fn list<T: FromStr>(&self, name: &str) -> Parsed<Vec<T>> {
        self.text(name).unwrap_or_default().split_whitespace().map(|it| parsed(name, it)).collect()
    }
}

fn parsed<T: FromStr>(name: &str, written: &str) -> Parsed<T> {
    written.parse().map_err(|_| ParseError::new(format!("{name} cannot be {}", quoted(written))))
}
