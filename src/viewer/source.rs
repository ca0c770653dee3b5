//! Loads files on a thread, and again whenever they change.
//!
//! The files' times and sizes are polled. Unlike the system's notifications, that also works on a
//! network share, through links, and when an export replaces the whole folder.

use std::convert::Infallible;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::time::{Duration, Instant, SystemTime};

use super::preferences::UpAxes;
use crate::changes::DiffOptions;
use crate::document::Document;
use crate::error::{Error, Result};
use crate::load::{LoadOptions, Loaded};
use crate::scene::Scene;

const POLL: Duration = Duration::from_millis(150);
/// A load that failed or warned may have missed a file that is not there yet, so it is tried
/// again, after this many times as long as it took.
const RETRY_FACTOR: u32 = 100;

pub type Adjust = Arc<dyn Fn(&mut Scene) + Send + Sync>;

/// How files become a scene.
#[derive(Clone)]
pub struct Loader {
    pub reading: LoadOptions,
    pub adjust: Adjust,
    pub ups: UpAxes,
    /// If the inputs are an old and a new revision: the least distance that counts, if it is given.
    pub comparison: Option<Option<f64>>,
}

impl Loader {
    /// What the inputs hold; or the new revision, with the files and warnings of both, and the old.
    fn load(&self, inputs: &[PathBuf]) -> Result<(Loaded, Option<Loaded>)> {
        let (Some(_), [old, new]) = (self.comparison, inputs) else {
            return Ok((self.reading.load(inputs)?, None));
        };
        let (old, mut new) = (self.reading.load([old])?, self.reading.load([new])?);
        new.files.extend_from_slice(&old.files);
        new.warnings.extend_from_slice(&old.warnings);
        Ok((new, Some(old)))
    }

    /// The viewer's defaults come first, so that the command's options replace them.
    fn document(
        &self,
        inputs: &[PathBuf],
        mut loaded: Loaded,
        old: Option<Loaded>,
    ) -> Result<Document> {
        if let Some(mut old) = old {
            [&mut old, &mut loaded].into_iter().for_each(|it| (self.adjust)(&mut it.scene));
            let mut options = DiffOptions::of(Some(&old), Some(&loaded));
            options.precision = self.comparison.flatten();
            let diff = options.compare(&old.scene, &loaded.scene)?;
            return Ok(Document::comparing(inputs, loaded, diff));
        }
        if !Document::has_scene_file(inputs) {
            loaded.present();
            let camera = &mut loaded.scene.camera;
            camera.up = self.ups.of(loaded.is_cad).unwrap_or(camera.up);
        }
        (self.adjust)(&mut loaded.scene);
        loaded.scene.check_view().map_err(Error::Invalid)?;
        Ok(Document::new(inputs, loaded))
    }
}

pub enum LoadEvent {
    Started(Progress),
    Loaded(Box<Document>),
    Failed(Error),
}

/// A load that is under way.
#[derive(Clone)]
pub struct Progress {
    pub name: String,
    pub bytes: u64,
    pub since: Instant,
}

/// Some inputs, watched for as long as this lives.
pub struct FileWatcher {
    events: Receiver<LoadEvent>,
    _alive: Sender<Infallible>,
}

impl FileWatcher {
    pub fn open(window: &egui::Context, inputs: Vec<PathBuf>, loader: Loader) -> Self {
        let ((outgoing, events), (_alive, alive)) = (channel(), channel());
        let window = window.clone();
        let tell = move |events| {
            _ = outgoing.send(events);
            window.request_repaint();
        };
        std::thread::spawn(move || watch(&inputs, &loader, &alive, tell));
        Self { events, _alive }
    }

    pub fn events(&self) -> Option<LoadEvent> {
        self.events.try_recv().ok()
    }
}

fn watch(
    inputs: &[PathBuf],
    loader: &Loader,
    alive: &Receiver<Infallible>,
    tell: impl Fn(LoadEvent),
) {
    let mut files: Vec<Watched> = inputs.iter().map(|path| Watched::new(path)).collect();
    let (mut has_changed, mut last_read) = (true, Vec::new());
    loop {
        let (since, began) = (Instant::now(), SystemTime::now());
        if has_changed {
            let bytes = files.iter().filter_map(|file| file.stamp).map(|stamp| stamp.bytes).sum();
            tell(LoadEvent::Started(Progress { name: Document::name_of(inputs), bytes, since }));
        }
        let loaded = loader.load(inputs);
        let pause = (since.elapsed() * RETRY_FACTOR).max(Duration::from_secs(1));
        let is_whole = loaded.as_ref().is_ok_and(|(loaded, _)| loaded.warnings.is_empty());
        let retry = (!is_whole).then(|| Instant::now() + pause);
        match loaded {
            Ok((loaded, _)) if !has_changed && loaded.files == last_read => {}
            Ok((loaded, old)) => {
                for path in &loaded.files {
                    if files.iter().all(|file| file.path != *path) {
                        files.push(Watched::read_since(path, began));
                    }
                }
                files.retain(|file| {
                    inputs.contains(&file.path) || loaded.files.contains(&file.path)
                });
                last_read.clone_from(&loaded.files);
                let document = loader.document(inputs, loaded, old).map(Box::new);
                tell(document.map_or_else(LoadEvent::Failed, LoadEvent::Loaded));
            }
            Err(error) => {
                last_read.clear();
                tell(LoadEvent::Failed(error));
            }
        }
        // A change counts once a poll has seen no other, so that a save in progress can finish.
        has_changed = false;
        loop {
            if alive.recv_timeout(POLL) != Err(RecvTimeoutError::Timeout) {
                return;
            }
            let changes = files.iter_mut().map(Watched::update).filter(|&changed| changed).count();
            if changes == 0 && (has_changed || retry.is_some_and(|time| time < Instant::now())) {
                break;
            }
            has_changed |= changes > 0;
        }
    }
}

struct Watched {
    path: PathBuf,
    stamp: Option<Stamp>,
}

impl Watched {
    fn new(path: &Path) -> Self {
        Self { path: path.to_owned(), stamp: Stamp::of(path) }
    }

    /// A file that was read at some time after `began`. If it was written since, it has changed.
    fn read_since(path: &Path, began: SystemTime) -> Self {
        let is_settled = |stamp: &Stamp| stamp.modified.is_none_or(|time| time < began);
        Self { path: path.to_owned(), stamp: Stamp::of(path).filter(is_settled) }
    }

    /// Looks again, and tells whether the file has changed.
    fn update(&mut self) -> bool {
        let stamp = Stamp::of(&self.path);
        std::mem::replace(&mut self.stamp, stamp) != stamp
    }
}

#[derive(Clone, Copy, PartialEq)]
struct Stamp {
    bytes: u64,
    modified: Option<SystemTime>,
    /// Tells a file from another that was moved here with the same time and size.
    created: Option<SystemTime>,
}

impl Stamp {
    fn of(path: &Path) -> Option<Self> {
        let found = path.metadata().ok()?;
        Some(Self {
            bytes: found.len(),
            modified: found.modified().ok(),
            created: found.created().ok(),
        })
    }
}
