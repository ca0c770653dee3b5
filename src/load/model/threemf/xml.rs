//! XML as a stream of elements.

use std::borrow::Cow;
use std::str::FromStr;

use quick_xml::events::attributes::Attribute;
use quick_xml::events::{BytesStart, Event};
use quick_xml::name::{Namespace, NamespaceResolver, ResolveResult};
use quick_xml::{Reader, XmlVersion};

use crate::load::limits::{MAX_NAME_BYTES, MAX_XML_NESTING};
use crate::load::parse_error::{ParseError, Parsed, quoted, refuse};
use crate::load::text;

pub struct Element<'a> {
    pub name: &'a [u8],
    /// Empty if it is the root's, or if it has none.
    pub namespace: &'a str,
    /// How many elements it lies within.
    pub depth: usize,
    /// What a `metadata` or `setting` element holds, as it is written.
    pub content: &'a str,
    attributes: Vec<Attribute<'a>>,
    namespaces: &'a NamespaceResolver,
}

/// Calls `visit` for each element as it opens, which says whether to go into it. Faults name `part`
/// and the line.
pub fn read(
    bytes: &[u8],
    part: &str,
    mut visit: impl FnMut(&Element) -> Parsed<bool>,
) -> Parsed<()> {
    let text = text::decode(bytes);
    let (mut reader, mut skipped) = (Reader::from_str(&text), 0);
    let (mut namespaces, mut root) = (NamespaceResolver::default(), String::new());
    // For each open element, whether it declares namespaces.
    let (mut open, mut passed_over) = (Vec::new(), None);
    let mut run = || loop {
        let (start, mut is_open) = match reader.read_event().map_err(damaged)? {
            Event::Start(_) if open.len() >= MAX_XML_NESTING => {
                refuse!("elements are nested past the limit of {MAX_XML_NESTING} levels")
            }
            Event::Start(start) => (start, true),
            Event::Empty(start) => (start, false),
            Event::End(_) => {
                match open.pop() {
                    Some(true) => namespaces.pop(),
                    Some(false) => {}
                    None => refuse!("the XML is damaged: a tag is closed that was never opened"),
                }
                passed_over = passed_over.filter(|&depth| depth < open.len());
                continue;
            }
            Event::Eof if !open.is_empty() => refuse!("the XML is cut short"),
            Event::Eof => return Ok(()),
            _ => continue,
        };
        let (after, mut content) = (skipped + reader.buffer_position() as usize, "");
        // Titles are often written with no escapes, so their text is kept from the parser.
        if is_open && let Some((held, length)) = plain_content(&start, &text[after..]) {
            (content, is_open, skipped) = (held, false, after + length);
            reader = Reader::from_str(&text[skipped..]);
            reader.config_mut().allow_unmatched_ends = true;
        }
        if passed_over.is_some() {
            open.extend(is_open.then_some(false));
            continue;
        }
        let attributes: Vec<Attribute> =
            start.attributes().with_checks(false).collect::<Result<_, _>>().map_err(damaged)?;
        let declares = attributes.iter().any(|it| it.key.as_ref().starts_with(b"xmlns"));
        if declares {
            namespaces.push(&start).map_err(damaged)?;
        }
        let (namespace, name) = namespaces.resolve_element(start.name());
        let (namespace, depth) = (bound(namespace), open.len());
        if depth == 0 {
            root = namespace.into();
        }
        let namespace = if namespace == root { "" } else { namespace };
        let element = Element {
            name: name.into_inner(),
            namespace,
            depth,
            content,
            attributes,
            namespaces: &namespaces,
        };
        passed_over = (!visit(&element)? && is_open).then_some(depth);
        if is_open {
            open.push(declares);
        } else if declares {
            namespaces.pop();
        }
    };
    run().map_err(|fault| {
        let before = text.bytes().take(skipped + reader.buffer_position() as usize);
        fault.at_line(1 + before.filter(|&byte| byte == b'\n').count()).in_other_file(&quoted(part))
    })
}

fn damaged(cause: impl ToString) -> ParseError {
    ParseError::new(format!("the XML is damaged: {}", quoted(&cause.to_string())))
}

/// A prefix that is not declared is taken for none.
fn bound(namespace: ResolveResult<'_>) -> &str {
    let ResolveResult::Bound(Namespace(uri)) = namespace else { return "" };
    str::from_utf8(uri).unwrap_or_default()
}

/// What an element that should hold only text holds, and the length of that with its end tag.
fn plain_content<'a>(start: &BytesStart, rest: &'a str) -> Option<(&'a str, usize)> {
    if !matches!(start.local_name().as_ref(), b"metadata" | b"setting") {
        return None;
    }
    let name = String::from_utf8_lossy(start.name().into_inner());
    let starts = |tags: &[&str], at: usize| tags.iter().any(|tag| rest[at..].starts_with(tag));
    let mut tags = rest.match_indices('<').map(|it| it.0 + 1);
    let closing = format!("/{name}");
    let end = tags.find(|&at| starts(&[&closing, &name, "resources", "mesh", "build"], at))?;
    let length = rest[end..].strip_prefix(&closing)?.find('>')? + closing.len() + 1;
    Some((&rest[..end - 1], end + length))
}

impl<'a> Element<'a> {
    /// An attribute with a prefix is another's, whatever its name.
    fn find(&self, name: &str) -> Option<&Attribute<'a>> {
        self.attributes.iter().find(|it| it.key.as_ref() == name.as_bytes())
    }

    /// An attribute in a namespace whose URI has `word` in it.
    pub fn prefixed(&self, word: &str, name: &str) -> Option<Cow<'a, str>> {
        let named =
            self.attributes.iter().filter(|it| it.key.local_name().as_ref() == name.as_bytes());
        let is_meant = |it: &&Attribute| {
            let uri = bound(self.namespaces.resolve_attribute(it.key).0);
            uri.is_empty() || uri.contains(word)
        };
        self.text(str::from_utf8(named.into_iter().find(is_meant)?.key.as_ref()).ok()?)
    }

    /// The URI that a prefix stands for here; empty if there is none.
    pub fn uri(&self, prefix: &str) -> String {
        let name = format!("{prefix}:name");
        bound(self.namespaces.resolve_element(quick_xml::name::QName(name.as_bytes())).0).into()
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
