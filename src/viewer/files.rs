//! Which files are open, which are being opened, and what went wrong with them.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::model::Document;
use super::source::{Adjust, News, Progress, Source};
use crate::error::Error;

pub enum Change {
    /// Other files, which replace those that were open.
    Opened(Box<Document>),
    /// A newer version of the open files.
    Reloaded(Box<Document>),
    /// Other files could not be read; those that were open still are.
    NotOpened(Error),
}

pub struct Files {
    window: egui::Context,
    adjust: Adjust,
    open: Option<Source>,
    opening: Option<(Source, Option<Progress>)>,
    reloading: Option<Progress>,
    /// Why the open files, as they are now, cannot be read.
    pub fault: Option<String>,
}

impl Files {
    pub fn new(window: &egui::Context, adjust: Adjust) -> Self {
        Self {
            window: window.clone(),
            adjust,
            open: None,
            opening: None,
            reloading: None,
            fault: None,
        }
    }

    pub fn open(&mut self, inputs: Vec<PathBuf>) {
        self.opening = Some((Source::open(&self.window, inputs, self.adjust.clone()), None));
    }

    /// Follows a saved view that has replaced one of `document`'s inputs. It holds the other inputs
    /// and the adjustments already, which must not be applied twice.
    pub fn note_saved_view(&mut self, document: &Document, path: &Path) {
        let saved = path.canonicalize().ok();
        if document.inputs.iter().any(|input| input.canonicalize().ok() == saved) {
            self.open = Some(Source::open(&self.window, vec![path.to_owned()], Arc::new(|_| {})));
        }
    }

    pub fn progress(&self) -> Option<&Progress> {
        self.opening
            .as_ref()
            .and_then(|(_, progress)| progress.as_ref())
            .or(self.reloading.as_ref())
    }

    pub fn next_change(&mut self) -> Option<Change> {
        while let Some((source, progress)) = &mut self.opening
            && let Some(news) = source.news()
        {
            match news {
                News::Started(started) => *progress = Some(started),
                News::Loaded(document) => {
                    self.open = self.opening.take().map(|(source, _)| source);
                    (self.reloading, self.fault) = (None, None);
                    return Some(Change::Opened(document));
                }
                News::Failed(error) => {
                    self.opening = None;
                    return Some(Change::NotOpened(error));
                }
            }
        }
        loop {
            match self.open.as_ref()?.news()? {
                News::Started(started) => self.reloading = Some(started),
                News::Loaded(document) => {
                    (self.reloading, self.fault) = (None, None);
                    return Some(Change::Reloaded(document));
                }
                News::Failed(error) => {
                    (self.reloading, self.fault) = (None, Some(error.to_string()))
                }
            }
        }
    }
}
