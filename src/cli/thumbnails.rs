//! `pelure render FOLDER`: one picture for each model, on one device.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use pelure::{Error, Loaded, MODEL_EXTENSIONS, Picture, Renderer, Report, Result};
use serde::Serialize;

use super::options::DrawOptions;
use super::output::write_picture;
use super::start::blame;
use super::{Status, terminal};
use crate::endings::has_ending;

/// Of the model formats that people have and pelure does not read.
const OTHER_EXTENSIONS: &str = "3dm 3ds 3dxml abc amf blend brep catpart catproduct dae drc dwg dxf e57 f3d \
    fbx fcstd iam ifc iges igs ipt jt las laz max off pcd prt sat skp sldasm sldprt usd usda usdc usdz \
    vrml vtk vtp vtu wrl x3d x_b x_t";

#[derive(Default, Serialize)]
struct Summary {
    pictures: Vec<Drawn>,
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
        let names_folder =
            output.to_string_lossy().ends_with(std::path::is_separator) || output.is_dir();
        let has_model = inputs.iter().any(|input| !has_ending(input, &["toml"]));
        inputs.iter().any(|input| input.is_dir()) || names_folder && has_model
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
            } else if has_ending(input, &["toml"]) {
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
        let mut renderer = Renderer::with_options(&options.renderer)?;
        let progress = terminal::progress(self.jobs.len());
        let (mut summary, mut status) =
            (Summary { skipped: self.skipped, ..Summary::default() }, Status::Done);
        let mut fail = |input: String, error: Error| {
            progress.suspend(|| terminal::error(&error));
            status = status.max(Status::of(&error));
            summary.failures.push(Failure { input, error: error.to_string() });
        };
        let mut output = Output::default();
        let mut pictures = Vec::new();
        let inputs_of =
            |model: &PathBuf| [&self.settings[..], std::slice::from_ref(model)].concat();
        let mut read_ahead = None;
        for (place, (model, picture)) in progress.wrap_iter(self.jobs.iter().enumerate()) {
            let input = model.display().to_string();
            progress.set_message(terminal::one_line(&input));
            let inputs = inputs_of(model);
            let loaded = read_ahead.take().unwrap_or_else(|| options.load(&inputs));
            let next = self.jobs.get(place + 1).map(|job| &job.0).filter(|next| is_small(next));
            let drawn = std::thread::scope(|scope| {
                let reader = next.and_then(|next| {
                    let read = || options.load(&inputs_of(next));
                    std::thread::Builder::new().stack_size(8 << 20).spawn_scoped(scope, read).ok()
                });
                let drawn = loaded.and_then(|it| output.draw(it, &inputs, picture, &mut renderer));
                read_ahead = reader.and_then(|reader| reader.join().ok());
                drawn
            });
            match drawn {
                Ok((report, waiting)) => {
                    let prefix = format!("{input}: ");
                    let named = |it: &String| format!("{prefix}{}", it.trim_start_matches(&prefix));
                    progress.suspend(|| {
                        terminal::warn(&Vec::from_iter(report.warnings.iter().map(named)))
                    });
                    let drawn = Drawn { input, output: picture.display().to_string(), report };
                    pictures.push((drawn, picture, waiting));
                }
                Err(error) => fail(input, error),
            }
        }
        for (drawn, picture, waiting) in pictures {
            match waiting.map_or(Ok(()), |waiting| output.replace(picture, &waiting)) {
                Ok(()) => summary.pictures.push(drawn),
                Err(error) => fail(drawn.input, error),
            }
        }
        drop(progress);
        if json {
            terminal::print_json(&summary)?;
        }
        Ok(status)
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
                let name = terminal::one_line(path.display());
                terminal::warn(&[format!("{name} is skipped: pelure does not read its format")]);
                self.skipped.push(path.display().to_string());
            }
        }
        if models.is_empty() {
            let (folder, endings) = (folder.display(), MODEL_EXTENSIONS.join(", ."));
            return Err(Error::Invalid(format!(
                "{folder}: the folder holds no model (.{endings})"
            )));
        }
        Ok(models)
    }
}

/// A file that exists may be a texture of a model that is still to come. So its picture waits in a
/// temporary file until all the models have been read.
#[derive(Default)]
struct Output {
    files_read: HashSet<PathBuf>,
}

impl Output {
    fn draw(
        &mut self,
        loaded: Loaded,
        inputs: &[PathBuf],
        path: &Path,
        renderer: &mut Renderer,
    ) -> Result<(Report, Option<tempfile::TempPath>)> {
        self.files_read.extend(loaded.files.iter().filter_map(|file| file.canonicalize().ok()));
        let mut rendering = renderer.render(&loaded.scene).map_err(blame(inputs))?;
        rendering.report.warnings.splice(..0, loaded.warnings);
        let folder = path.parent().filter(|_| path.exists());
        let waiting = folder.map(|it| tempfile::Builder::new().prefix(".pelure-").tempfile_in(it));
        let failed = |error| Error::Invalid(format!("{}: {error}", path.display()));
        let waiting = waiting.transpose().map_err(failed)?.map(|file| file.into_temp_path());
        write_picture(&rendering.picture, waiting.as_deref().unwrap_or(path))?;
        Ok((rendering.report, waiting))
    }

    fn replace(&self, path: &Path, waiting: &Path) -> Result<()> {
        if path.canonicalize().is_ok_and(|path| self.files_read.contains(&path)) {
            let path = path.display();
            return Err(Error::Invalid(format!(
                "{path}: the output would overwrite a file that a model reads"
            )));
        }
        Picture::open(waiting)?.save(path)
    }
}
