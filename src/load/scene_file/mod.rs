//! The scene file: TOML text, to tables as they are written, to a scene, and back.

mod assets;
mod geometry;
mod material;
mod mistake;
mod node;
mod object;
mod object_tables;
mod overrides;
mod save;
mod schema;
mod settings;
mod tables;
mod values;

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;
use serde::Deserialize;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

pub use schema::scene_schema;

use self::assets::Assets;
use self::mistake::Mistake;
use self::node::Node;
use self::object::{Object, ObjectReader, Source};
use self::tables::{Document, TestTable};
use super::{Loaded, file, text};
use crate::error::Result;
use crate::picture::Tolerance;
use crate::scene::Scene;

/// The newest version of the format.
const VERSION: u32 = 1;

pub(crate) fn is_scene_file(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
}

/// Whether `path` is some other tool's TOML: valid, with keys, and with none of a scene's.
pub(crate) fn is_other_toml(path: &Path) -> bool {
    let Ok(text) = read_text(path) else { return false };
    let Ok(tree) = parse(&text) else { return false };
    let root = Node(&tree);
    let has_keys = tree.get_ref().as_table().is_some_and(|table| !table.is_empty());
    // Other tools have a `version` too, but as text.
    let has_version = root.find("version").is_some_and(|it| it.0.get_ref().is_integer());
    let tables = ["object", "image", "camera", "light", "transparency"];
    has_keys && !has_version && tables.iter().all(|key| root.find(key).is_none())
}

pub(crate) fn read_text(path: &Path) -> Result<String> {
    Ok(text::decode(&file::read(path)?).into_owned())
}

/// How a scene was put together, kept so that it can be saved as a scene file.
#[derive(Clone, Debug, Default)]
pub(super) struct Recipe {
    sources: Vec<Source>,
    test: Option<TestTable>,
}

/// One scene of models and scene files. The first scene file's settings hold.
pub(super) fn join(paths: &[PathBuf]) -> Result<Loaded> {
    let mut joiner = Joiner::default();
    // The scene file goes first, since its colour space decides how models are read.
    let leader = paths.iter().position(|path| is_scene_file(path));
    let mut leading = leader.map(|index| joiner.scene_file(&paths[index], true)).transpose()?;
    let mut objects = Vec::new();
    for (index, path) in paths.iter().enumerate() {
        if let Some(leading) = leading.take_if(|_| leader == Some(index)) {
            objects.extend(leading);
        } else if is_scene_file(path) {
            objects.extend(joiner.scene_file(path, false)?);
        } else {
            let parts = joiner.assets.model(path)?;
            let stem = path.file_stem().filter(|_| paths.len() > 1 && parts.len() > 1);
            objects.push(Object::of_model(parts, path, stem.map(|it| it.display().to_string())));
        }
    }
    Ok(joiner.finish(objects))
}

#[derive(Default)]
struct Joiner {
    assets: Assets,
    scene: Scene,
    tolerance: Tolerance,
    recipe: Recipe,
    objects_read: usize,
}

impl Joiner {
    fn scene_file(&mut self, path: &Path, leads: bool) -> Result<Vec<Object>> {
        let text = read_text(path)?;
        self.assets.files.push(path.to_owned());
        self.scene_text(path, &text, leads).map_err(|mistake| mistake.into_error(path, &text))
    }

    fn scene_text(&mut self, path: &Path, text: &str, leads: bool) -> Result<Vec<Object>, Mistake> {
        let tree = parse(text)?;
        let root = Node(&tree);
        check_version(root)?;
        let document = Document::deserialize(root)?;
        let scene = settings::scene(&document, root)?;
        let test = document.test.as_ref().map(|table| settings::tolerance(table, root.key("test")));
        let tolerance = test.transpose()?.unwrap_or_default();
        if document.object.is_empty() {
            return Err(Mistake::new("there is no [[object]], and so nothing to draw"));
        }
        if leads {
            self.assets.color_space = scene.image.color_space;
            (self.scene, self.tolerance, self.recipe.test) = (scene, tolerance, document.test);
        }
        let list = root.key("object");
        let objects = document.object.into_iter().enumerate().map(|(index, table)| {
            self.objects_read += 1;
            let (node, number) = (list.item(index), self.objects_read);
            ObjectReader { assets: &mut self.assets, scene_file: path, node, number }.read(table)
        });
        objects.collect()
    }

    fn finish(self, objects: Vec<Object>) -> Loaded {
        let Self { assets, mut scene, tolerance, mut recipe, .. } = self;
        for Object { parts, source } in objects {
            scene.parts.extend(parts);
            recipe.sources.push(source);
        }
        let (warnings, files) = (without_repeats(assets.warnings), without_repeats(assets.files));
        Loaded { scene, warnings, files, tolerance, recipe }
    }
}

fn parse(text: &str) -> Result<Spanned<DeValue<'_>>, Mistake> {
    let table = DeTable::parse(text)?;
    Ok(Spanned::new(table.span(), DeValue::Table(table.into_inner())))
}

/// This comes before all else, since a newer version's keys would be unknown here.
fn check_version(root: Node) -> Result<(), Mistake> {
    // Reading the document reports a `version` that is missing or misspelt.
    let Some(node) = root.find("version") else { return Ok(()) };
    match u32::deserialize(node)? {
        1..=VERSION => Ok(()),
        0 => Err(node.mistake("`version` counts from 1")),
        newer => Err(node.mistake(format!(
            "version {newer} needs a newer pelure; this one reads version {VERSION}"
        ))),
    }
}

fn without_repeats<T: Clone + Eq + std::hash::Hash>(mut items: Vec<T>) -> Vec<T> {
    let mut seen = FxHashSet::default();
    items.retain(|item| seen.insert(item.clone()));
    items
}
