//! Writing the selection, or all that shows, as a model.

use std::path::PathBuf;

use super::worker::Job;
use crate::convert::{Conversion, ConvertOptions, ModelFormat, convert};
use crate::document::{Document, Stage};
use crate::error::Result;

pub struct ConvertRequest {
    stage: Stage,
    output: PathBuf,
    options: ConvertOptions,
}

impl Job for ConvertRequest {
    fn goes_stale(&self) -> bool {
        false
    }
}

impl ConvertRequest {
    /// With a format, `output` is a folder.
    pub fn new(document: &Document, mut output: PathBuf, format: Option<ModelFormat>) -> Self {
        let stage = document.stage.clone();
        output.extend(format.map(|_| ""));
        let options = ConvertOptions {
            format,
            unit: stage.units.model,
            up: stage.up,
            ..ConvertOptions::of(&document.loaded)
        };
        Self { stage, output, options }
    }

    pub fn run(self) -> Result<(PathBuf, Conversion)> {
        let (mut scene, selection) = (self.stage.scene(), &self.stage.selection);
        for (index, part) in scene.parts.iter_mut().enumerate() {
            part.visible &= selection.is_empty() || selection.contains(&index);
        }
        convert(&scene, &self.output, &self.options).map(|conversion| (self.output, conversion))
    }
}
