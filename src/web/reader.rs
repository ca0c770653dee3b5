//! Makes a parcel of the files that were dropped on the site.

use std::path::{Path, PathBuf};

use crate::endings::has_ending;
use crate::error::{Error, Result};
use crate::load::{MODEL_EXTENSIONS, is_other_toml, is_scene_file, load, load_all, store};
use crate::page::packing::pack;
use crate::page::{Page, Parcel};

#[derive(Default)]
pub struct Files(Vec<PathBuf>);

pub struct Reading {
    pub parcel: Vec<u8>,
    pub warnings: Vec<String>,
}

impl Files {
    pub fn add(&mut self, name: &str, bytes: &[u8]) {
        store::add(Path::new(name), bytes);
        self.0.push(name.into());
    }

    /// The first scene file, or else the models that no other names. A lone file is told by its content.
    pub fn read(&self) -> Result<Reading> {
        let scene_file = self.0.iter().find(|it| is_scene_file(it) && !is_other_toml(it));
        let is_model = |it: &&PathBuf| self.0.len() == 1 || has_ending(it, MODEL_EXTENSIONS);
        let mut models = Vec::from_iter(self.0.iter().filter(is_model));
        if scene_file.is_none() && models.len() > 1 {
            let named = models
                .iter()
                .filter_map(|it| load(it).ok())
                .flat_map(|it| it.files.into_iter().skip(1));
            let named = Vec::from_iter(named.map(|it| store::plain(&it)));
            models.retain(|it| !named.contains(it));
        }
        let mut loaded = match scene_file {
            Some(path) => load(path)?,
            None if models.is_empty() => {
                let known = MODEL_EXTENSIONS.join(", .");
                return Err(Error::Invalid(format!(
                    "none of these is a model: pelure reads .{known}"
                )));
            }
            None => load_all(models)?,
        };
        if scene_file.is_none() {
            loaded.present();
        }
        Ok(Reading { parcel: pack(&Parcel::of(Page::of(&loaded))?), warnings: loaded.warnings })
    }
}
