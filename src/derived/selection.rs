//! Parts chosen by name, to be hidden or focused on.

use rustc_hash::FxHashSet;

use crate::cache::address;
use crate::error::{Error, Result};
use crate::scene::{Part, Role, Scene, Style, named};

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

/// Marks the parts that they or the style leave whole in a section, with the rest of their `bodies`.
pub fn spare<'a>(
    style: &Style,
    sources: &[Part],
    parts: &mut [Part],
    bodies: impl Iterator<Item = &'a [usize]>,
) -> Result<()> {
    let chosen = matches("uncut", &style.uncut, sources)?;
    for &part in
        bodies.filter(|body| body.iter().any(|&it| chosen[it] || sources[it].uncut)).flatten()
    {
        if parts[part].role == Role::Model {
            parts[part].role = Role::Uncut;
        }
    }
    Ok(())
}

/// The parts of each body that shows, once they are found valid.
pub fn bodies(scene: &Scene) -> Result<Vec<Vec<usize>>> {
    let (parts, mut seen) = (&scene.parts, FxHashSet::default());
    let Chosen(chosen) = Chosen::of(&scene.style, parts)?;
    let mut bodies = Vec::from_iter(scene.tree().bodies().map(|it| it.parts.clone()));
    for body in &mut bodies {
        body.retain(|&it| parts[it].role == Role::Model && parts[it].mesh.primitives.count() > 0);
    }
    bodies.retain(|body| body.iter().any(|&it| parts[it].visible && !chosen[it][0]));
    for part in bodies.iter().flatten().map(|&it| &parts[it]) {
        match seen.insert(address(&part.mesh)) {
            true => part.validate_with_mesh()?,
            false => part.validate().map_err(|fault| part.blame(fault))?,
        }
    }
    Ok(bodies)
}

/// The first few different ones of `names`, for a warning.
pub fn some_of(names: &[String]) -> String {
    const MOST: usize = 8;
    let mut seen = FxHashSet::default();
    let different = Vec::from_iter(names.iter().filter(|&it| seen.insert(it)));
    let first = different.iter().take(MOST).map(|it| it.replace(char::is_control, " "));
    let more = different.len().checked_sub(MOST).filter(|&it| it > 0);
    Vec::from_iter(first.chain(more.map(|it| format!("and {it} more")))).join("; ")
}

/// For each part, whether any of the `patterns` names it or one of its groups.
pub fn matches(setting: &str, patterns: &[String], parts: &[Part]) -> Result<Vec<bool>> {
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
pub fn is_match(pattern: &str, name: &str) -> bool {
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
