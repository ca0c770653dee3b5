//! `pelure render FOLDER`: one picture for each model, on one device.

use std::collections::{HashSet, VecDeque};
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::thread::{Scope, ScopedJoinHandle};

use indicatif::ProgressBar;
use pelure::{Error, Loaded, MODEL_EXTENSIONS, Renderer, Report, Result};
use serde::{Deserialize, Serialize};
use serde_json::value::{RawValue, to_raw_value};

use super::journal::{self, Kind};
use super::options::DrawOptions;
use super::output::write_picture;
use super::start::blame;
use super::{Status, supervisor, terminal};
use crate::atomic;
use crate::endings::{SCENE_ENDINGS, has_ending};
use crate::renderer::Preparer;

/// The models that are read while one is drawn. With fewer, a slow one leaves cores idle.
const READ_AHEAD: usize = 3;
/// Of the model formats that people have and pelure does not read.
const OTHER_EXTENSIONS: &str = "3dm 3ds 3dxml abc amf blend brep catpart catproduct dae drc dwg dxf e57 f3d \
    fbx fcstd iam ifc iges igs ipt jt las laz max off pcd prt sat skp sldasm sldprt usd usda usdc usdz \
    vrml vtk vtp vtu wrl x3d x_b x_t";

#[derive(Default, Serialize)]
struct Summary {
    /// Each is a [`Drawn`].
    pictures: Vec<Box<RawValue>>,
    failures: Vec<Failure>,
    /// The models of formats that pelure does not read.
    skipped: Vec<String>,
}

#[derive(Serialize)]
struct Drawn {
    input: String,
    output: String,
    #[serde(flatten)]
    report: Report,
}

#[derive(Serialize)]
struct Failure {
    input: String,
    error: String,
}

/// What came of one model. The journal keeps it, for a process that must take over.
#[derive(Serialize, Deserialize)]
struct Done {
    result: Result<Box<RawValue>, (Status, String)>,
    files_read: Vec<OsString>,
}

/// Models, each with the name of its picture.
#[derive(Default)]
pub struct Batch {
    jobs: Vec<(PathBuf, PathBuf)>,
    /// The scene files that go with every model.
    settings: Vec<PathBuf>,
    skipped: Vec<String>,
}

/// Whether a model may be read while another is drawn. A large one needs the memory to itself.
fn is_small(model: &Path) -> bool {
    model.metadata().is_ok_and(|file| file.len() <= 16 << 20)
}

impl Batch {
    pub fn is_asked_for(inputs: &[PathBuf], output: &Path) -> bool {
        let has_model = inputs.iter().any(|input| !has_ending(input, SCENE_ENDINGS));
        inputs.iter().any(|input| input.is_dir())
            || super::output::names_folder(output) && has_model
    }

    pub fn find(inputs: &[PathBuf], output: &Path) -> Result<Self> {
        let mut batch = Self::default();
        // `part.stl` and `part.obj` may stand side by side, so the ending stays in the name.
        let picture_of = |name: &Path| output.join(name).with_added_extension("png");
        for input in inputs {
            if input.is_dir() {
                for model in batch.models_under(input)? {
                    let picture = picture_of(model.strip_prefix(input).unwrap_or(&model));
                    batch.jobs.push((model, picture));
                }
            } else if has_ending(input, SCENE_ENDINGS) {
                batch.settings.push(input.clone());
            } else {
                let name = Path::new(input.file_name().unwrap_or_default());
                batch.jobs.push((input.clone(), picture_of(name)));
            }
        }
        let mut pictures = HashSet::new();
        match batch.jobs.iter().find(|(_, picture)| !pictures.insert(picture)) {
            Some((model, picture)) => {
                let (model, picture) = (model.display(), picture.display());
                Err(Error::Invalid(format!("{model}: another model's picture is {picture} too")))
            }
            None => Ok(batch),
        }
    }

    /// A broken model fails the run, and the rest are still drawn.
    pub fn run(self, options: &DrawOptions, json: bool) -> Result<Status> {
        if supervisor::earlier_ending().is_none() {
            self.warn_of_skipped();
        }
        let mut done = std::thread::scope(|scope| self.draw_all(options, scope))?;
        self.replace_pictures(&mut done);

        let (mut summary, mut status) =
            (Summary { skipped: self.skipped, ..Summary::default() }, Status::Done);
        for ((model, _), Done { result, .. }) in self.jobs.iter().zip(done) {
            match result {
                Ok(drawn) => summary.pictures.push(drawn),
                Err((own, error)) => {
                    status = status.max(own);
                    summary.failures.push(Failure { input: model.display().to_string(), error });
                }
            }
        }
        if json {
            terminal::print_json(&summary)?;
        }
        Ok(status)
    }

    fn draw_all<'a>(
        &'a self,
        options: &'a DrawOptions,
        scope: &'a Scope<'a, '_>,
    ) -> Result<Vec<Done>> {
        let (mut done, begun) = so_far().unwrap_or_default();
        let mut renderer = Renderer::with_options(&options.renderer)?;
        let progress = terminal::progress(self.jobs.len()).with_position(done.len() as u64);
        let (first, mut readers) = (done.len(), VecDeque::new());
        for (place, (model, _)) in progress.wrap_iter(self.jobs.iter().enumerate().skip(first)) {
            progress.set_message(terminal::one_line(model.display()));
            // A model that ended the last process is tried again by itself, unless it was already.
            let ended = supervisor::earlier_ending().zip(begun).filter(|_| place == first);
            let outcome = if let Some(((status, cause), true)) = ended {
                let error = format!("{}: {cause}", model.display());
                Done { result: Err((*status, error)), files_read: vec![] }
            } else {
                let own: Option<ScopedJoinHandle<_>> = readers.pop_front();
                let next = self.jobs[place + 1..].iter().take(READ_AHEAD).skip(readers.len());
                let next =
                    next.take_while(|job| ended.is_none() && is_small(model) && is_small(&job.0));
                let next = Vec::from_iter(next.map(|job| &job.0));
                _ = journal::append(Kind::Begun, &[&[u8::from(readers.len() + next.len() == 0)]]);
                readers.extend(next.into_iter().map_while(|model| {
                    let thread = std::thread::Builder::new().stack_size(8 << 20);
                    thread.spawn_scoped(scope, || self.read(model, options)).ok()
                }));
                let read = own.and_then(|it| it.join().ok());
                self.draw(
                    place,
                    read.unwrap_or_else(|| self.read(model, options)),
                    &mut renderer,
                    &progress,
                )
            };
            if let Err((_, error)) = &outcome.result {
                progress.suspend(|| terminal::error(&Error::Invalid(error.clone())));
            }
            _ = journal::append(Kind::Done, &[&serde_json::to_vec(&outcome).unwrap_or_default()]);
            done.push(outcome);
        }
        Ok(done)
    }

    /// A model, and all of its frame that needs no engine.
    fn read(&self, model: &PathBuf, options: &DrawOptions) -> Result<(Loaded, Preparer)> {
        let loaded = options.load(&self.inputs_of(model))?;
        let preparer = Preparer::default();
        preparer.prepare(&loaded.scene);
        Ok((loaded, preparer))
    }

    fn warn_of_skipped(&self) {
        let warning = |name| {
            format!("{} is skipped: pelure does not read its format", terminal::one_line(name))
        };
        terminal::warn(&Vec::from_iter(self.skipped.iter().map(warning)));
    }

    fn inputs_of(&self, model: &PathBuf) -> Vec<PathBuf> {
        [&self.settings[..], std::slice::from_ref(model)].concat()
    }

    fn draw(
        &self,
        place: usize,
        read: Result<(Loaded, Preparer)>,
        renderer: &mut Renderer,
        progress: &ProgressBar,
    ) -> Done {
        let ((model, path), mut files_read) = (&self.jobs[place], Vec::new());
        let drawn = read.and_then(|(loaded, preparer)| {
            renderer.preparer = preparer;
            files_read
                .extend(loaded.files.iter().filter_map(|it| Some(it.canonicalize().ok()?.into())));
            let mut rendering =
                renderer.render(&loaded.scene).map_err(blame(&self.inputs_of(model)))?;
            if path.exists() {
                // It may be a texture of a model that is still to come.
                let record = [&place.to_le_bytes()[..], &rendering.picture.to_png()];
                journal::append(Kind::Picture, &record).map_err(|cause| Error::io(path, cause))?;
            } else {
                write_picture(&rendering.picture, path)?;
            }
            rendering.report.warnings.splice(..0, loaded.warnings);
            let (input, report) = (model.display().to_string(), rendering.report);
            let prefix = format!("{input}: ");
            let named = |it: &String| format!("{prefix}{}", it.trim_start_matches(&prefix));
            progress.suspend(|| terminal::warn(&Vec::from_iter(report.warnings.iter().map(named))));
            let drawn = Drawn { input, output: path.display().to_string(), report };
            to_raw_value(&drawn).map_err(|error| Error::Invalid(error.to_string()))
        });
        // The next model may need the memory.
        renderer.preparer = Preparer::default();
        Done { result: drawn.map_err(|error| (Status::of(&error), error.to_string())), files_read }
    }

    /// Puts the pictures that waited in their places, now that all the models have been read.
    fn replace_pictures(&self, done: &mut [Done]) {
        let read: HashSet<PathBuf> =
            done.iter_mut().flat_map(|it| it.files_read.drain(..)).map(PathBuf::from).collect();
        let records = journal::records().unwrap_or_default();
        for record in
            records.iter().filter(|it| it.is(Kind::Picture)).flat_map(journal::Record::read)
        {
            let Some((place, png)) = record.split_first_chunk() else { continue };
            let place = usize::from_le_bytes(*place);
            let path = &self.jobs[place].1;
            let written = match path.canonicalize().is_ok_and(|path| read.contains(&path)) {
                true => Err(Error::file(
                    path,
                    None,
                    "the output would overwrite a file that a model reads",
                )),
                false => atomic::write(path, png),
            };
            if let Err(error) = written {
                terminal::error(&error);
                done[place].result = Err((Status::of(&error), error.to_string()));
            }
        }
    }

    fn models_under(&mut self, folder: &Path) -> Result<Vec<PathBuf>> {
        // Hidden files include the `._NAME.obj` that macOS leaves beside each file on other disks.
        let is_shown =
            |entry: &walkdir::DirEntry| !entry.file_name().as_encoded_bytes().starts_with(b".");
        let (walk, mut models) =
            (walkdir::WalkDir::new(folder).min_depth(1).sort_by_file_name(), Vec::new());
        let others = Vec::from_iter(OTHER_EXTENSIONS.split_whitespace());
        for entry in walk.into_iter().filter_entry(is_shown) {
            let path = entry.map_err(|error| Error::Invalid(error.to_string()))?.into_path();
            if has_ending(&path, MODEL_EXTENSIONS) && !path.is_dir() {
                models.push(path);
            } else if has_ending(&path, &others) && !path.is_dir() {
                self.skipped.push(path.display().to_string());
            }
        }
        if models.is_empty() {
            self.warn_of_skipped();
            let (folder, endings) = (folder.display(), MODEL_EXTENSIONS.join(", ."));
            return Err(Error::Invalid(format!(
                "{folder}: the folder holds no model (.{endings})"
            )));
        }
        Ok(models)
    }
}

/// What earlier processes have done, and whether the model that they last began was by itself.
fn so_far() -> std::io::Result<(Vec<Done>, Option<bool>)> {
    let (mut done, mut begun) = (Vec::new(), None);
    for record in journal::records()? {
        if record.is(Kind::Begun) {
            begun = Some(record.read()? == [1]);
        } else if record.is(Kind::Done) {
            done.push(serde_json::from_slice(&record.read()?)?);
        }
    }
    Ok((done, begun))
}
