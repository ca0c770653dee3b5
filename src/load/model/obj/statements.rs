//! The syntax that OBJ and MTL share: statements, comments, and names.

use std::borrow::Cow;

use crate::load::limits::MAX_NAME_BYTES;

/// Each statement with the number of its first line. A backslash at a line's end continues it.
pub(super) fn statements(text: &str) -> impl Iterator<Item = (usize, Cow<'_, str>)> {
    let mut lines = (1..).zip(text.split('\n'));
    std::iter::from_fn(move || {
        let (number, mut line) = lines.next()?;
        if continued(line).is_none() {
            return Some((number, line.into()));
        }
        let mut joined = String::new();
        while let Some(start) = continued(line) {
            joined.extend([start, " "]);
            line = lines.next().map_or("", |(_, line)| line);
        }
        Some((number, (joined + line).into()))
    })
}

/// A comment is not continued: it may end in a Windows folder's name. Nor is a name in Shift JIS,
/// Big5 or GBK, where a backslash's byte can be the second half of a letter.
fn continued(line: &str) -> Option<&str> {
    let start = line.trim_ascii_end().strip_suffix('\\')?;
    let may_be_half_a_letter = |last: char| !last.is_ascii() && !last.is_whitespace();
    (!start.contains('#') && !start.ends_with(may_be_half_a_letter)).then_some(start)
}

/// The rest of a statement as a name. It may hold spaces, and a `#`, as in `Material #25`.
pub(super) fn name(rest: &str) -> &str {
    let is_space = |character: Option<char>| character.is_none_or(char::is_whitespace);
    let comment = rest.match_indices('#').find(|&(at, _)| {
        is_space(rest[..at].chars().next_back()) && is_space(rest[at + 1..].chars().next())
    });
    unquoted(rest[..comment.map_or(rest.len(), |(at, _)| at)].trim())
}

/// The name of an object, a group or a material. It is cut short, since every part has a copy.
pub(super) fn label(rest: &str) -> String {
    let name = name(rest);
    name[..name.floor_char_boundary(MAX_NAME_BYTES)].into()
}

/// `name`, if what follows a space and a `#` in it was a comment after all.
pub(super) fn without_comment(name: &str) -> &str {
    let comment = [" #", "\t#"].iter().filter_map(|mark| name.find(mark)).min();
    unquoted(name[..comment.unwrap_or(name.len())].trim())
}

pub(super) fn unquoted(name: &str) -> &str {
    let inside =
        |quote| name.strip_prefix(quote)?.strip_suffix(quote).filter(|n| !n.contains(quote));
    inside('"').or_else(|| inside('\'')).unwrap_or(name)
}
