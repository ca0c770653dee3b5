//! Parts chosen by name, to be hidden or focused on.

use crate::error::{Error, Result};
use crate::scene::{Part, Style, named};

/// Sets `visible` and `focused` as the style's names say.
pub fn apply(style: &Style, parts: &mut [Part]) -> Result<()> {
    Chosen::of(style, parts).map(|chosen| chosen.apply(parts))
}

/// For each part, whether a style's names hide it, and whether they focus on it.
pub struct Chosen(Vec<[bool; 2]>);

impl Chosen {
    pub fn of(style: &Style, parts: &[Part]) -> Result<Self> {
        let hidden = matches("hide", &style.hide, parts)?;
        let only = matches("only", &style.only, parts)?;
        let focused = matches("focus", &style.focus, parts)?;
        let is_hidden = |part: usize| hidden[part] || !style.only.is_empty() && !only[part];
        Ok(Self((0..parts.len()).map(|part| [is_hidden(part), focused[part]]).collect()))
    }

    pub fn apply(&self, parts: &mut [Part]) {
        for (part, [is_hidden, is_focused]) in parts.iter_mut().zip(&self.0) {
            if !part.is_guide() {
                part.visible &= !is_hidden;
                part.focused |= is_focused;
            }
        }
    }
}

/// For each part, whether it is visible, and not hidden by name.
pub fn shown(style: &Style, parts: &[Part]) -> Vec<bool> {
    let mut shown = vec![style.only.is_empty(); parts.len()];
    for (patterns, is_shown) in [(&style.only, true), (&style.hide, false)] {
        for pattern in patterns {
            named(parts, |name| is_match(pattern, name))
                .into_iter()
                .for_each(|it| shown[it] = is_shown);
        }
    }
    shown.into_iter().zip(parts).map(|(is_shown, part)| is_shown && part.visible).collect()
}

/// For each part, whether any of the `patterns` names it or one of its groups.
fn matches(setting: &str, patterns: &[String], parts: &[Part]) -> Result<Vec<bool>> {
    let mut chosen = vec![false; parts.len()];
    for pattern in patterns {
        let found = named(parts, |name| is_match(pattern, name));
        found.iter().for_each(|&part| chosen[part] = true);
        if found.is_empty() {
            let lower = pattern.to_lowercase();
            let likeness =
                |name: &&str| (strsim::jaro_winkler(&lower, &name.to_lowercase()) * 1e6) as u32;
            let nearest = parts.iter().flat_map(Part::all_names).max_by_key(likeness);
            let hint = nearest.map(|name| format!("; did you mean {name:?}?")).unwrap_or_default();
            return Err(Error::Invalid(format!(
                "{setting}: no part or group is named {pattern:?}{hint}"
            )));
        }
    }
    Ok(chosen)
}

/// Only `*` is special, as names often hold brackets and question marks.
fn is_match(pattern: &str, name: &str) -> bool {
    let Some((head, rest)) = pattern.split_once('*') else { return pattern == name };
    let (middle, tail) = rest.rsplit_once('*').unwrap_or(("", rest));
    let inside = name.strip_prefix(head).and_then(|it| it.strip_suffix(tail));
    let after_all =
        |text| middle.split('*').try_fold(text, |it: &str, piece| Some(it.split_once(piece)?.1));
    inside.and_then(after_all).is_some()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_star_stands_for_any_text_and_nothing_else_is_special() {
        for pattern in ["bolt [3]", "*", "bolt*", "*[3]", "b*l*3*", "bolt *[3]"] {
            assert!(is_match(pattern, "bolt [3]"), "{pattern}");
        }
        for pattern in ["bolt", "bolt 3", "bolt [?]", "*l*l*", "bolt [3]*]"] {
            assert!(!is_match(pattern, "bolt [3]"), "{pattern}");
        }
    }
}
