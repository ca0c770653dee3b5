//! The scene file: TOML text, to tables as they are written, to a scene, and back.

mod assets;
mod diagnostic;
mod geometry;
mod keys;
mod material;
mod node;
mod object;
mod object_tables;
mod overrides;
mod save;
mod schema;
mod settings;
mod tables;
mod values;
mod views;

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;
use serde::Deserialize;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

pub(super) use save::Provenance;
pub use schema::scene_schema;
#[cfg(feature = "cli")]
pub use tables::ImageTable;

use self::assets::Assets;
use self::diagnostic::Diagnostic;
use self::node::TomlValue;
use self::object::{Object, ObjectReader};
use self::tables::{SceneTable, VERSION};
use super::disk::{Disk, Fetch};
use super::file::{self, is_scene_file};
use super::model::Format;
use super::{LoadOptions, Loaded, text};
use crate::error::Result;
use crate::picture::Tolerance;
use crate::scene::{NamedView, Scene, Viewpoint};

/// Whether `path` is some other tool's TOML: valid, with keys, and with none of a scene's.
pub(crate) fn is_other_toml(path: &Path) -> bool {
    let Ok(text) = read_text(path) else { return false };
    let Ok(tree) = parse(&text) else { return false };
    let root = TomlValue(&tree);
    let has_keys = tree.get_ref().as_table().is_some_and(|table| !table.is_empty());
    // Other tools have a `version` too, but as text.
    let has_version = root.find("version").is_some_and(|it| it.0.get_ref().is_integer());
    let tables = ["object", "image", "camera", "light", "transparency"];
    has_keys && !has_version && tables.iter().all(|key| root.find(key).is_none())
}

/// Whether `path` is a scene file by its ending, or with no known ending, by its content.
pub(crate) fn is_scene(path: &Path) -> bool {
    let has_version = || {
        let mut input = file::Input::open(path).ok()?;
        // A model may be large, and is no TOML from its first line on.
        let head = input.head().get(..4096).unwrap_or(input.head());
        text::decode(head)
            .lines()
            .any(|line| line.trim_start().starts_with("version"))
            .then_some(())?;
        let text = text::decode(input.whole().ok()?);
        Some(TomlValue(&parse(&text).ok()?).find("version")?.0.get_ref().is_integer())
    };
    is_scene_file(path) || Format::by_extension(path).is_none() && has_version() == Some(true)
}

pub(crate) fn read_text(path: &Path) -> Result<String> {
    Ok(text::decode(&file::read(path)?).into_owned())
}

/// One scene of models and scene files. The first scene file's settings hold.
pub(super) fn join(
    paths: &[PathBuf],
    options: &LoadOptions,
    fetch: Option<Fetch>,
) -> Result<Loaded> {
    let mut joiner = Joiner::default();
    joiner.assets.disk = Disk::new(options.confine.as_deref(), fetch)?;
    (joiner.assets.segments, joiner.assets.by_content) = (options.segments()?, options.by_content);
    // The scene file goes first, since its colour space decides how models are read.
    let leader = paths.iter().position(|path| is_scene(path));
    let mut leading = leader.map(|index| joiner.scene_file(&paths[index], true)).transpose()?;
    let is_settings_alone = leading.as_ref().is_some_and(Vec::is_empty);
    let (mut objects, inputs) = (Vec::new(), paths.len() - usize::from(is_settings_alone));
    for (index, path) in paths.iter().enumerate() {
        if let Some(leading) = leading.take_if(|_| leader == Some(index)) {
            objects.extend(leading);
        } else if is_scene(path) {
            objects.extend(joiner.scene_file(path, false)?);
        } else {
            let parts = joiner.assets.model(path)?;
            let stem = path.file_stem().filter(|_| inputs > 1 && parts.len() > 1);
            objects.push(Object::of_model(parts, path, stem.map(|it| it.display().to_string())));
        }
    }
    let format = joiner.assets.formats.first().filter(|_| paths.len() == 1 && leader.is_none());
    let mut loaded = Loaded { format: format.map(|it| it.name), ..joiner.finish(objects) };
    if let Some(leader) = leader.filter(|_| !loaded.scene.parts.is_empty()) {
        loaded
            .scene
            .pose()
            .map_err(|it| crate::Error::file(&paths[leader], None, it.to_string()))?;
    }
    Ok(loaded)
}

#[derive(Default)]
struct Joiner {
    assets: Assets,
    scene: Scene,
    tolerance: Tolerance,
    provenance: Provenance,
    objects_read: usize,
    states_up: bool,
    /// Each with whether it states that too.
    views: Vec<(NamedView, bool)>,
}

impl Joiner {
    fn scene_file(&mut self, path: &Path, leads: bool) -> Result<Vec<Object>> {
        let text = text::decode(&self.assets.disk.read(path)?).into_owned();
        self.assets.files.push(path.to_owned());
        self.scene_text(path, &text, leads).map_err(|it| it.into_error(path, &text))
    }

    fn scene_text(
        &mut self,
        path: &Path,
        text: &str,
        leads: bool,
    ) -> Result<Vec<Object>, Diagnostic> {
        let tree = parse(text)?;
        let root = TomlValue(&tree);
        check_version(root)?;
        let document = SceneTable::deserialize(root)?;
        let scene = settings::scene(&document, root)?;
        let test = document.test.as_ref().map(|table| settings::tolerance(table, root.key("test")));
        let tolerance = test.transpose()?.unwrap_or_default();
        if leads {
            self.states_up = document.camera.as_ref().is_some_and(|it| it.up.is_some());
            self.assets.color_space = scene.image.color_space;
            (self.scene, self.tolerance, self.provenance.test) = (scene, tolerance, document.test);
        }
        let list = root.key("object");
        let objects = document.object.into_iter().enumerate().map(|(index, table)| {
            self.objects_read += 1;
            let (node, number) = (list.item(index), self.objects_read);
            ObjectReader { assets: &mut self.assets, scene_file: path, node, number }.read(table)
        });
        let objects: Vec<Object> = objects.collect::<Result<_, _>>()?;
        if leads {
            self.views = views::read(&document.view, root.key("view"), &self.scene, &objects)?;
            let of_views = self
                .views
                .iter_mut()
                .enumerate()
                .map(|(index, it)| (root.key("view").item(index), &mut it.0.style));
            for (node, style) in of_views.chain([(root, &mut self.scene.style)]) {
                let found = self.assets.locate_environment(path, &mut style.environment);
                found.map_err(|it| {
                    node.key("style")
                        .key("environment")
                        .error(format!("cannot load the environment {it}"))
                })?;
            }
        }
        Ok(objects)
    }

    fn finish(self, objects: Vec<Object>) -> Loaded {
        let Self { assets, mut scene, tolerance, mut provenance, mut views, .. } = self;
        for (Object { mut parts, source }, number) in objects.into_iter().zip(1..) {
            parts.iter_mut().for_each(|part| part.lineage.object = number);
            scene.parts.append(&mut parts);
            provenance.sources.push(source);
        }
        let first = assets.formats.first();
        provenance.implied_up = first.map_or(Scene::default().camera.up, |format| format.up);
        if !self.states_up {
            scene.camera.up = provenance.implied_up;
        }
        if first.is_some_and(|format| format.is_cad) {
            scene.camera.view.get_or_insert(Viewpoint::ISO);
        }
        for (view, states_up) in &mut views {
            view.camera.up = if *states_up { view.camera.up } else { scene.camera.up };
            view.camera.view =
                view.camera.view.or(first.and_then(|it| it.is_cad.then_some(Viewpoint::ISO)));
        }
        scene.named_views = views.into_iter().map(|it| it.0).collect();
        let is_common = |unit: &_| assets.formats.iter().all(|format| format.unit == Some(*unit));
        let unit = first.and_then(|format| format.unit).filter(is_common);
        let (warnings, files) = (without_repeats(assets.warnings), without_repeats(assets.files));
        let is_cad = first.is_some_and(|format| format.is_cad);
        let (format, is_in_inches) =
            (None, unit.is_some() && assets.in_inches == assets.formats.len());
        Loaded { scene, warnings, files, tolerance, unit, is_in_inches, is_cad, format, provenance }
    }
}

fn parse(text: &str) -> Result<Spanned<DeValue<'_>>, Diagnostic> {
    let table = DeTable::parse(text)?;
    Ok(Spanned::new(table.span(), DeValue::Table(table.into_inner())))
}

/// This comes before all else, since a newer version's keys would be unknown here.
fn check_version(root: TomlValue) -> Result<(), Diagnostic> {
    // Reading the document reports a `version` that is missing or misspelt.
    let Some(node) = root.find("version") else { return Ok(()) };
    match u32::deserialize(node)? {
        1..=VERSION => Ok(()),
        0 => Err(node.error("`version` counts from 1")),
        newer => Err(node.error(format!(
            "version {newer} needs a newer pelure; this one reads version {VERSION}"
        ))),
    }
}

fn without_repeats<T: Clone + Eq + std::hash::Hash>(mut items: Vec<T>) -> Vec<T> {
    let mut seen = FxHashSet::default();
    items.retain(|item| seen.insert(item.clone()));
    items
}
