//! From an `[[object]]` to parts.

use std::path::{Path, PathBuf};

use super::assets::{Assets, identity};
use super::diagnostic::{Diagnostic, quoted};
use super::node::TomlValue;
use super::object_tables::{ObjectTable, TextureTable};
use super::overrides;
use super::{geometry, material};
use crate::error::Error;
use crate::load::file::is_scene_file;
use crate::scene::validate::check_density;
use crate::scene::{Material, Part, PartState, Sampler, TextureMap};

/// Where some of a scene's parts came from: all that it takes to write them out again.
#[derive(Clone, Debug)]
pub(super) struct ObjectOrigin {
    /// As it was written.
    pub table: ObjectTable,
    /// The absolute paths of the files that `table` names.
    pub model: Option<PathBuf>,
    pub texture: Option<PathBuf>,
    /// Each part's state before `table.part` changed it.
    pub states: Vec<PartState>,
}

/// An object's parts, and where they came from.
pub(super) struct Object {
    pub parts: Vec<Part>,
    pub source: ObjectOrigin,
}

impl Object {
    /// A whole model as it is, with its parts under `name`.
    pub fn of_model(mut parts: Vec<Part>, path: &Path, name: Option<String>) -> Self {
        if let Some(name) = &name {
            give_name(&mut parts, name);
        }
        let table = ObjectTable { name, ..ObjectTable::default() };
        let states = parts.iter().map(PartState::of).collect();
        Self {
            parts,
            source: ObjectOrigin { table, model: Some(identity(path)), texture: None, states },
        }
    }
}

/// Builds one object of a scene file.
pub(super) struct ObjectReader<'a> {
    pub assets: &'a mut Assets,
    pub scene_file: &'a Path,
    pub node: TomlValue<'a>,
    /// The object's place in the scene, from 1.
    pub number: usize,
}

impl ObjectReader<'_> {
    pub fn read(mut self, table: ObjectTable) -> Result<Object, Diagnostic> {
        let world_from_object = geometry::world_from_object(&table, self.node)?;
        let (mut parts, model) = self.parts(&table)?;
        table
            .density
            .map_or(Ok(()), check_density)
            .map_err(|it| self.node.key("density").error(it))?;
        for part in &mut parts {
            part.density = table.density.or(part.density);
            part.world_from_model = world_from_object * part.world_from_model;
            if let Some(binding) = &mut part.binding {
                std::sync::Arc::make_mut(binding).world_from_file = world_from_object;
            }
        }
        if let Some(name) = &table.name {
            give_name(&mut parts, name);
        }
        let texture = self.apply_material(&table, &mut parts)?;
        let states = parts.iter().map(PartState::of).collect();
        overrides::apply(&table.part, self.node.key("part"), self.assets.color_space, &mut parts)?;
        Ok(Object { parts, source: ObjectOrigin { table, model, texture, states } })
    }

    /// The parts as `file` or `mesh` gives them, and the model's path.
    fn parts(&mut self, table: &ObjectTable) -> Result<(Vec<Part>, Option<PathBuf>), Diagnostic> {
        if let Some(angle) = table.crease_angle.filter(|angle| !(0.0..=180.0).contains(angle)) {
            let message = format!("`crease_angle` must be from 0 to 180 degrees, not {angle}");
            return Err(self.node.key("crease_angle").error(message));
        }
        match (&table.file, &table.mesh) {
            (Some(written), None) => {
                let (mut parts, path) = self.model(written)?;
                for Part { mesh, .. } in &mut parts {
                    *mesh =
                        self.assets.resmoothed(mesh, geometry::smoothing(table, mesh.smoothing));
                }
                Ok((parts, Some(path)))
            }
            (None, Some(mesh)) => {
                let mut mesh =
                    geometry::mesh(mesh, self.node.key("mesh"), self.assets.color_space)?;
                mesh.smoothing = geometry::smoothing(table, mesh.smoothing);
                let name = format!("object {}", self.number);
                Ok((vec![Part::new(name, mesh, Material::default())], None))
            }
            (Some(_), Some(_)) => {
                Err(self.node.key("file").error("an object has `file` or `mesh`, not both"))
            }
            (None, None) => Err(self.node.error("an object needs `file` or `mesh`")),
        }
    }

    fn model(&mut self, written: &str) -> Result<(Vec<Part>, PathBuf), Diagnostic> {
        let node = self.node.key("file");
        if is_scene_file(Path::new(written)) {
            return Err(node.error("`file` must be a model, not another scene file"));
        }
        let failed = |error: Error| node.error(format!("cannot load the model {error}"));
        let path = self.assets.locate(self.scene_file, written).map_err(failed)?;
        Ok((self.assets.model(&path).map_err(failed)?, identity(&path)))
    }

    /// Returns the path of the material's texture.
    fn apply_material(
        &mut self,
        table: &ObjectTable,
        parts: &mut [Part],
    ) -> Result<Option<PathBuf>, Diagnostic> {
        let Some(table) = &table.material else {
            return Ok(None);
        };
        let (node, space) = (self.node.key("material"), self.assets.color_space);
        let texture = table.texture.as_ref().map(|it| self.texture(it, node.key("texture")));
        let (map, path) = texture.transpose()?.unzip();
        for part in &mut *parts {
            material::apply(table, node, map.as_ref(), space, &mut part.material)?;
        }
        if let Some(part) = parts.iter().find(|part| map.is_some() && part.mesh.uvs.is_empty()) {
            let (file, name) = (self.scene_file.display(), quoted(&part.name));
            self.assets.warnings.push(format!("{file}: {name} has a texture but no `uvs`"));
        }
        Ok(path)
    }

    fn texture(
        &mut self,
        table: &TextureTable,
        node: TomlValue,
    ) -> Result<(TextureMap, PathBuf), Diagnostic> {
        let node = node.key("file");
        let failed = |error: Error| node.error(format!("cannot load the texture {error}"));
        let path = self.assets.locate(self.scene_file, &table.file).map_err(failed)?;
        let mut map = TextureMap::new(self.assets.texture(&path).map_err(failed)?);
        map.sampler = Sampler::new(table.filter.unwrap_or_default());
        Ok((map, identity(&path)))
    }
}

/// A lone part takes the name. Several keep their own, in a group of that name.
fn give_name(parts: &mut [Part], name: &str) {
    match parts {
        [only] => only.name = name.into(),
        several => several.iter_mut().for_each(|part| part.groups.insert(0, name.into())),
    }
}
