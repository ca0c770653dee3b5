//! Finds an OBJ file's material libraries, and materials in them by name.

use std::path::PathBuf;

use rustc_hash::{FxHashMap, FxHashSet};

use super::mtl::{self, Definition};
use super::statements::{unquoted, without_comment};
use crate::load::model::context::{ReadContext, locate};
use crate::load::parse_error::quoted;
use crate::load::text;

/// The materials of all of a model's libraries. Of two with one name, the first counts.
#[derive(Default)]
pub(super) struct Library {
    definitions: Vec<Definition>,
    by_name: FxHashMap<String, usize>,
    by_loose_name: FxHashMap<String, usize>,
    paths: FxHashSet<PathBuf>,
}

impl Library {
    /// Reads the files that the `mtllib` statements list.
    pub fn read(statements: &[String], context: &mut ReadContext) -> Self {
        let mut library = Self::default();
        let mut seen = FxHashSet::default();
        for statement in statements.iter().filter(|statement| seen.insert(*statement)) {
            for name in file_names(statement, context) {
                match locate(context.disk, context.folder(), name) {
                    Ok(path) => library.add(path, context),
                    Err(fault) => {
                        context.warn(format!(
                            "material library {} is left out: {fault}",
                            quoted(name)
                        ));
                    }
                }
            }
        }
        // A model and its library are often renamed together, leaving the old name inside.
        let namesake = format!("{}.mtl", context.stem());
        if library.paths.is_empty()
            && !statements.is_empty()
            && let Some(path) = context.disk.find(context.folder(), &namesake)
        {
            context.warn(format!("material library {} is read instead", quoted(&namesake)));
            library.add(path, context);
        }
        library
    }

    fn add(&mut self, path: PathBuf, context: &mut ReadContext) {
        if !self.paths.insert(path.clone()) {
            return;
        }
        let bytes = context.read(&path).unwrap_or_else(|fault| {
            let name = quoted(&path.file_name().unwrap_or_default().to_string_lossy());
            context.warn(format!("material library {name} is left out: {fault}"));
            Vec::new()
        });
        for definition in mtl::parse(&text::decode(&bytes), &path, context) {
            let index = self.definitions.len();
            self.by_name.entry(definition.name.clone()).or_insert(index);
            self.by_loose_name.entry(loose(&definition.name)).or_insert(index);
            self.definitions.push(definition);
        }
    }

    pub fn find(&self, name: &str) -> Option<&Definition> {
        let index = self.by_name.get(name).or_else(|| self.by_loose_name.get(&loose(name)))?;
        Some(&self.definitions[*index])
    }
}

/// A name without what exporters write differently in the two files: case, spaces, a comment.
fn loose(name: &str) -> String {
    // The digit keeps `Material #25` apart from `Material #26`.
    let is_numbered =
        name.split('#').nth(1).is_some_and(|n| n.starts_with(|c: char| c.is_ascii_digit()));
    let name = if is_numbered { name } else { without_comment(name) };
    name.to_lowercase().split_whitespace().collect::<Vec<_>>().join("_")
}

/// One statement may name one file with spaces in its name, or several files.
fn file_names<'a>(statement: &'a str, context: &ReadContext) -> Vec<&'a str> {
    if context.disk.find(context.folder(), statement).is_some() {
        return vec![statement];
    }
    let list = without_comment(statement);
    let (mut names, mut start, mut end) = (Vec::new(), 0, 0);
    for word in list.split_inclusive(char::is_whitespace) {
        end += word.len();
        let bare = word.trim_end().trim_end_matches(['"', '\'']).to_ascii_lowercase();
        if bare.ends_with(".mtl") || end == list.len() {
            names.push(unquoted(list[start..end].trim()));
            start = end;
        }
    }
    names
}
