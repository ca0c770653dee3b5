//! The XML of a VTK file, up to the appended data, which need not be XML.

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::load::limits::{MAX_NAME_BYTES, MAX_XML_NESTING};
use crate::load::parse_error::{ParseError, Parsed, quoted, refuse};
use crate::load::text;

pub struct Document<'a> {
    pub root: Element<'a>,
    /// What follows the underscore, and whether that is base64.
    pub appended: Option<(&'a [u8], bool)>,
    bytes: &'a [u8],
}

pub struct Element<'a> {
    pub name: String,
    attributes: Vec<(String, String)>,
    /// The first of its text that is not blank.
    pub text: &'a [u8],
    pub children: Vec<Element<'a>>,
    /// Where its tag ends in the file.
    place: usize,
}

impl<'a> Document<'a> {
    pub fn parse(bytes: &'a [u8]) -> Parsed<Self> {
        let (mut reader, mut open) = (Reader::from_reader(bytes), Vec::<Element>::new());
        let mut appended = None;
        let mut run = || loop {
            let start = reader.buffer_position() as usize;
            let event = reader.read_event().map_err(damaged)?;
            let place = reader.buffer_position() as usize;
            let closed = match event {
                Event::Start(_) if open.len() >= MAX_XML_NESTING => {
                    refuse!("elements are nested past the limit of {MAX_XML_NESTING} levels")
                }
                Event::Start(tag) if tag.name().as_ref() == b"AppendedData" && !open.is_empty() => {
                    let is_base64 = Element::new(&tag, place)?.attribute("encoding") != Some("raw");
                    let data = bytes[place..].trim_ascii_start().strip_prefix(b"_");
                    appended = data.map(|data| (data, is_base64));
                    return Ok(open.swap_remove(0));
                }
                Event::Start(tag) => {
                    open.push(Element::new(&tag, place)?);
                    None
                }
                Event::Empty(tag) => Some(Element::new(&tag, place)?),
                Event::End(_) => open.pop(),
                Event::Text(_) => {
                    if let Some(element) = open.last_mut().filter(|it| it.text.is_empty()) {
                        element.text = bytes[start..place].trim_ascii();
                    }
                    None
                }
                Event::Eof => refuse!("the file is cut short: it ends before </VTKFile>"),
                _ => None,
            };
            match (closed, open.last_mut()) {
                (Some(element), Some(parent)) => parent.children.push(element),
                (Some(root), None) => return Ok(root),
                _ => {}
            }
        };
        let root = run()
            .map_err(|fault| fault.at_line(line_at(bytes, reader.buffer_position() as usize)))?;
        if root.name != "VTKFile" {
            refuse!("this is no VTK file: its first element is {}", quoted(&root.name));
        }
        Ok(Self { root, appended, bytes })
    }

    pub fn length(&self) -> usize {
        self.bytes.len()
    }

    /// Gives a fault the line of `element`.
    pub fn locate(&self, element: &Element, fault: ParseError) -> ParseError {
        fault.at_line(line_at(self.bytes, element.place))
    }
}

pub fn line_at(bytes: &[u8], place: usize) -> usize {
    1 + memchr::memchr_iter(b'\n', &bytes[..place.min(bytes.len())]).count()
}

fn damaged(cause: impl ToString) -> ParseError {
    ParseError::new(format!("the XML is damaged: {}", quoted(&cause.to_string())))
}

impl Element<'_> {
    fn new(tag: &BytesStart, place: usize) -> Parsed<Self> {
        let mut attributes = Vec::new();
        for attribute in tag.attributes().with_checks(false) {
            let attribute = attribute.map_err(damaged)?;
            // VTK writes names as they are, with no escapes and in any encoding.
            let value = attribute.normalized_value(XmlVersion::Implicit1_0);
            let value = value.unwrap_or_else(|_| text::decode(&attribute.value)).into_owned();
            attributes.push((String::from_utf8_lossy(attribute.key.as_ref()).into(), value));
        }
        let name = String::from_utf8_lossy(tag.name().as_ref()).into();
        Ok(Self { name, attributes, text: &[], children: vec![], place })
    }

    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|it| it.0 == name).map(|it| it.1.trim())
    }

    /// Text to call something by.
    pub fn label(&self, name: &str) -> Option<String> {
        let text = self.attribute(name).filter(|it| !it.is_empty())?;
        Some(text[..text.floor_char_boundary(MAX_NAME_BYTES)].into())
    }

    /// `N` numbers with spaces between them.
    pub fn numbers<T: std::str::FromStr, const N: usize>(
        &self,
        name: &str,
    ) -> Parsed<Option<[T; N]>> {
        let Some(text) = self.attribute(name).filter(|it| !it.is_empty()) else { return Ok(None) };
        let numbers: Option<Vec<T>> = text.split_whitespace().map(|it| it.parse().ok()).collect();
        match numbers.and_then(|it| it.try_into().ok()) {
            None => refuse!("{name} cannot be {}", quoted(text)),
            found => Ok(found),
        }
    }

    /// A count, which is `implied` if it is left out.
    pub fn count(&self, name: &str, implied: usize) -> Parsed<usize> {
        Ok(self.numbers::<u32, 1>(name)?.map_or(implied, |[it]| it as usize))
    }

    pub fn child(&self, name: &str) -> Option<&Self> {
        self.children.iter().find(|it| it.name == name)
    }
}
