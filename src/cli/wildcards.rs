//! `*` and `?` in the names of inputs, which Windows' shells leave to the program.

use std::ffi::OsString;
use std::path::{Component, Path, PathBuf};

use glob::{MatchOptions, Pattern};
use pelure::{Error, Result};

/// Only inputs are expanded: in an option's value, `*` is for the names of parts.
pub fn expand(definition: &clap::Command, arguments: Vec<OsString>) -> Result<Vec<OsString>> {
    // With its place before it, an argument can be told from its like once they are parsed.
    let mark = |(place, it): (usize, &OsString)| match is_pattern(Path::new(it)) {
        true => OsString::from(format!("{place}|{}", it.display())),
        false => it.clone(),
    };
    let marked = Vec::from_iter(arguments.iter().enumerate().map(mark));
    let parsed = definition.clone().try_get_matches_from(&marked);
    let Some((name, matches)) = parsed.as_ref().ok().and_then(|it| it.subcommand()) else {
        return Ok(arguments);
    };
    let ids = definition.find_subcommand(name).into_iter().flat_map(|it| it.get_positionals());
    let inputs =
        Vec::from_iter(ids.filter_map(|it| matches.get_raw(it.get_id().as_str())).flatten());
    // Git expands them itself, and knows deleted files too.
    let is_for_git = matches.try_contains_id("git").unwrap_or(false);
    let mut expanded = Vec::new();
    for (argument, marked) in arguments.into_iter().zip(&marked) {
        match argument != *marked && inputs.contains(&&**marked) && !is_for_git {
            true => {
                expanded.extend(matching(Path::new(&argument))?.into_iter().map(OsString::from))
            }
            false => expanded.push(argument),
        }
    }
    Ok(expanded)
}

fn is_pattern(path: &Path) -> bool {
    let has_wildcard = |it: Component| matches!(it, Component::Normal(name) if name.to_string_lossy().contains(['*', '?']));
    !path.to_string_lossy().starts_with('-') && path.components().any(has_wildcard)
}

fn matching(pattern: &Path) -> Result<Vec<PathBuf>> {
    // Brackets are plain letters in Windows' names.
    let text = dunce::simplified(pattern).to_string_lossy().replace('[', &Pattern::escape("["));
    let options = MatchOptions {
        case_sensitive: false,
        require_literal_leading_dot: true,
        ..MatchOptions::new()
    };
    let failed = |cause: &dyn std::fmt::Display| Error::file(pattern, None, cause.to_string());
    let found = glob::glob_with(&text, options).map_err(|it| failed(&it))?;
    let found: Vec<_> = found.collect::<Result<_, _>>().map_err(|it| failed(&it))?;
    if found.is_empty() { Err(failed(&"no file matches this")) } else { Ok(found) }
}
