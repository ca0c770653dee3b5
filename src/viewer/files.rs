//! Which files are open, which are being opened, and what went wrong with them.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::folder::listing;
use super::preferences::UpAxes;
use super::source::{FileWatcher, LoadEvent, Loader, Progress};
use crate::document::Document;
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
    loader: Loader,
    /// The first of the files that were last asked for, whether or not they opened.
    latest: Option<PathBuf>,
    open: Option<FileWatcher>,
    /// The files that were open before.
    earlier: Option<FileWatcher>,
    opening: Option<(FileWatcher, Option<Progress>)>,
    reloading: Option<Progress>,
    /// Why the open files, as they are now, cannot be read.
    pub fault: Option<String>,
}

impl Files {
    pub fn new(window: &egui::Context, loader: Loader) -> Self {
        Self {
            window: window.clone(),
            loader,
            latest: None,
            open: None,
            earlier: None,
            opening: None,
            reloading: None,
            fault: None,
        }
    }

    /// The model `step` places on in the folder of the latest, going round at the ends. From a
    /// scene file, it steps through the scene files.
    pub fn neighbour(&self, step: isize) -> Option<PathBuf> {
        let latest = self.latest.as_ref()?;
        let is_scene = Document::has_scene_file(std::slice::from_ref(latest));
        let endings =
            if is_scene { crate::endings::SCENE_ENDINGS } else { crate::MODEL_EXTENSIONS };
        let mut files = listing(crate::atomic::folder_of(latest), endings).ok()?;
        files.retain(|entry| entry.is_file);
        let place = files.iter().position(|it| it.path.file_name() == latest.file_name());
        let next = place.map_or(0, |place| place as isize + step);
        let next = next.checked_rem_euclid(files.len() as isize)? as usize;
        (Some(next) != place).then(|| files.swap_remove(next).path)
    }

    pub fn open(&mut self, inputs: Vec<PathBuf>, ups: UpAxes) {
        let is_first = self.latest.is_none();
        (self.latest, self.loader.ups) = (inputs.first().cloned(), ups);
        self.opening = Some((FileWatcher::open(&self.window, inputs, self.loader.clone()), None));
        // Only the files that the viewer was started with are compared unasked.
        self.loader.comparison = None;
        if is_first {
            // Only they need have the view that the options name.
            let adjust = self.loader.adjust.clone();
            self.loader.adjust = Arc::new(move |scene| {
                adjust(scene);
                if scene.check_view().is_err() {
                    scene.chosen_view = None;
                }
            });
        }
    }

    /// Watches again the files that were open before, of which `first` is the first.
    pub fn go_back(&mut self, first: Option<PathBuf>) {
        (self.open, self.latest) = (self.earlier.take(), first);
        (self.opening, self.reloading, self.fault) = (None, None, None);
    }

    /// Opens an old and a new revision of a model.
    pub fn compare(&mut self, revisions: [PathBuf; 2]) {
        self.loader.comparison = Some(None);
        self.open(revisions.into(), self.loader.ups);
    }

    /// Follows a saved view that has replaced one of `document`'s inputs. It holds the other inputs
    /// and the adjustments already, which must not be applied twice.
    pub fn note_saved_view(&mut self, document: &Document, path: &Path) {
        let saved = path.canonicalize().ok();
        if document.inputs.iter().any(|input| input.canonicalize().ok() == saved) {
            self.open = Some(FileWatcher::open(
                &self.window,
                vec![path.to_owned()],
                Loader { adjust: Arc::new(|_| {}), ..self.loader.clone() },
            ));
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
            && let Some(events) = source.events()
        {
            match events {
                LoadEvent::Started(started) => *progress = Some(started),
                LoadEvent::Loaded(document) => {
                    let new = self.opening.take().map(|(source, _)| source);
                    self.earlier = std::mem::replace(&mut self.open, new);
                    (self.reloading, self.fault) = (None, None);
                    return Some(Change::Opened(document));
                }
                LoadEvent::Failed(error) => {
                    self.opening = None;
                    return Some(Change::NotOpened(error));
                }
            }
        }
        loop {
            match self.open.as_ref()?.events()? {
                LoadEvent::Started(started) => self.reloading = Some(started),
                LoadEvent::Loaded(document) => {
                    (self.reloading, self.fault) = (None, None);
                    return Some(Change::Reloaded(document));
                }
                LoadEvent::Failed(error) => {
                    (self.reloading, self.fault) = (None, Some(error.to_string()))
                }
            }
        }
    }
}
