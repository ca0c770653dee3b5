//! The command line, with one file for each command.
//!
//! It lies in the library so that the Python wheel can hold it too, and is no part of the API.

mod adapters;
mod allocator;
mod bench;
mod check;
mod clash;
mod convert;
mod desktop;
mod diff;
mod frames;
mod info;
mod journal;
mod options;
mod output;
mod parts;
mod pick;
mod process;
mod render;
mod sections;
mod start;
mod supervisor;
mod terminal;
mod test;
mod thumbnails;
mod tolerance;
#[cfg(feature = "viewer")]
mod view;
#[cfg(windows)]
mod wildcards;

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::{ArgMatches, CommandFactory, FromArgMatches, Parser, Subcommand};
use pelure::{Error, LoadOptions, Loaded, Mesh, Page, Picture, Result, Scene};

pub use self::allocator::Allocator;
pub use self::clash::{CheckOptions, draw_clashes};
pub use self::convert::WriteOptions;
pub use self::diff::{ReviewOptions, is_picture, verdict};
pub use self::info::summary;
pub use self::options::DrawOptions;
pub use self::parts::{ListOptions, MassOptions};
pub use self::pick::hits;
pub use self::tolerance::ToleranceOptions;
use crate::endings::{PAGE_ENDINGS, PICTURE_ENDINGS, SCENE_ENDINGS};
pub use crate::suite::harness::{Snapshot, Subject, write_report};

const EXAMPLES: &str = "\
Examples:
  pelure render engine.glb --opacity 0.3 -o engine.png
  pelure view engine.glb
  pelure test tests/scenes --report report

Exit status: 0 done, 1 a difference or a clash, 2 bad input or usage or too little memory,
3 no adapter, no display or a device that failed.";

/// Draws see-through 3D models exactly: every layer, in the right order.
#[derive(Parser)]
#[command(name = "pelure", version, after_help = EXAMPLES, max_term_width = 100)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// Print the result as one JSON object on standard output.
    #[arg(long, global = true)]
    json: bool,
}

#[derive(Subcommand)]
enum Command {
    Render(render::Arguments),
    Test(test::Arguments),
    Diff(diff::Arguments),
    Clash(clash::Arguments),
    Parts(parts::Arguments),
    #[cfg(feature = "viewer")]
    View(view::Arguments),
    Pick(pick::Arguments),
    Info(info::Arguments),
    Convert(convert::Arguments),
    /// List the adapters found, and what each can do.
    Adapters,
    Check(check::Arguments),
    Bench(bench::Arguments),
    Desktop(desktop::Arguments),
    /// Print the scene file's JSON Schema, for editors.
    Schema,
    /// Print the notices of the embedded fonts and the linked crates.
    Licenses,
    /// Print a shell's completion script.
    #[command(
        after_help = "Example:\n  pelure completions bash > ~/.local/share/bash-completion/completions/pelure"
    )]
    Completions {
        /// The shell.
        shell: clap_complete::Shell,
    },
}

/// How a command ended. The numbers are the exit statuses.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize, serde::Deserialize,
)]
enum Status {
    Done = 0,
    Differs = 1,
    BadInput = 2,
    NoDevice = 3,
}

impl Status {
    fn of(error: &Error) -> Self {
        match error {
            Error::NoAdapter { .. } | Error::NoDisplay(_) | Error::Device(_) => Self::NoDevice,
            _ => Self::BadInput,
        }
    }
}

/// Runs the `program` at this path, and gives its exit status.
///
/// # Safety
/// No other thread may have started.
pub unsafe fn run(program: &Path, arguments: impl IntoIterator<Item = OsString>) -> u8 {
    // SAFETY: as the caller promises.
    unsafe { process::prepare() };
    terminal::start_log();
    let mut definition = Arguments::command();
    #[cfg(windows)]
    let arguments = match wildcards::expand(&definition, arguments.into_iter().collect()) {
        Ok(expanded) => expanded,
        Err(error) => {
            terminal::error(&error);
            return Status::of(&error) as u8;
        }
    };
    let matches = definition.try_get_matches_from_mut(arguments).unwrap_or_else(|it| it.exit());
    let work = || {
        let Arguments { command, json } =
            Arguments::from_arg_matches(&matches).unwrap_or_else(|it| it.exit());
        dispatch(command, program, json).unwrap_or_else(|error| {
            terminal::error(&error);
            Status::of(&error)
        })
    };
    match matches.subcommand_name() {
        // A desktop knows a window by its process.
        Some("view") => supervisor::directly(work),
        // SAFETY: as the caller promises.
        _ => unsafe { supervisor::supervise(&inputs_of(&definition, &matches), work) },
    }
}

/// The files and folders that a command was given.
fn inputs_of(definition: &clap::Command, matches: &ArgMatches) -> String {
    if let Some((name, matches)) = matches.subcommand() {
        return definition
            .find_subcommand(name)
            .map(|it| inputs_of(it, matches))
            .unwrap_or_default();
    }
    let given = definition.get_positionals().filter_map(|it| matches.get_raw(it.get_id().as_str()));
    let paths = given.flatten().map(Path::new).filter(|path| path.exists());
    Vec::from_iter(paths.map(|path| path.display().to_string())).join(", ")
}

/// Refuses a name that is no picture's or page's, or that is one of `inputs`.
pub fn check_picture_output(path: &Path, inputs: &[PathBuf]) -> Result<()> {
    output::check_output(path, &output::picture_or_page(), true)?;
    crate::paths::check_spared(inputs, [path])
}

/// Writes a picture as `render -o` does.
pub fn save_picture(picture: &Picture, path: &Path) -> Result<()> {
    output::check_output(path, PICTURE_ENDINGS, false)?;
    output::make_folder_for(path)?;
    picture.export(path)
}

/// The page of `scene`, whose settings came from `loaded`.
pub fn page(scene: &Scene, loaded: Option<&Loaded>) -> Page {
    loaded.into_iter().fold(Page::new(scene), Page::named_after)
}

/// Writes a page's text as `render -o` does.
pub fn save_page(html: &str, path: &Path, inputs: &[PathBuf]) -> Result<()> {
    output::check_output(path, PAGE_ENDINGS, false)?;
    crate::paths::check_spared(inputs, [path])?;
    output::make_folder_for(path)?;
    crate::atomic::write(path, html.as_bytes())
}

/// Writes a scene file as `render --save-scene` does.
pub fn save_scene(loaded: &Loaded, scene: &Scene, path: &Path) -> Result<()> {
    output::check_output(path, SCENE_ENDINGS, false)?;
    loaded.check_spared(path)?;
    output::make_folder_for(path)?;
    loaded.save_scene(scene, path)
}

/// Reads `paths`. If the scene `has_company` from elsewhere, they need hold no object.
pub fn load(options: &LoadOptions, paths: &[PathBuf], has_company: bool) -> Result<Loaded> {
    if has_company { options.load_settings(paths) } else { options.load(paths) }
}

/// Tells a mesh that another library has cut into triangles of its `polygons`, and of the volume mesh
/// that it is the outside of.
pub fn give_cells(mesh: &mut Mesh, polygons: Vec<u32>, volume: Option<&Mesh>) {
    (mesh.polygons, mesh.grid) = (polygons, volume.and_then(|it| it.grid.clone()));
}

/// The names of the colour maps.
pub fn colormaps() -> Vec<&'static str> {
    pelure::Colormap::names().collect()
}

fn dispatch(command: Command, program: &Path, json: bool) -> Result<Status> {
    match command {
        Command::Render(arguments) => render::run(&arguments, json),
        Command::Test(arguments) => test::run(&arguments, json),
        Command::Diff(arguments) => diff::run(&arguments, json),
        Command::Clash(arguments) => clash::run(&arguments, json),
        Command::Parts(arguments) => parts::run(&arguments, json),
        #[cfg(feature = "viewer")]
        Command::View(arguments) => view::run(arguments),
        Command::Pick(arguments) => pick::run(&arguments, json),
        Command::Info(arguments) => info::run(&arguments, json),
        Command::Convert(arguments) => convert::run(&arguments, json),
        Command::Adapters => adapters::run(json),
        Command::Check(arguments) => check::run(&arguments, json),
        Command::Bench(arguments) => bench::run(&arguments, json),
        Command::Desktop(arguments) => desktop::run(&arguments, program, json),
        Command::Schema => {
            terminal::print(pelure::scene_schema().trim_end()).map(|()| Status::Done)
        }
        Command::Licenses => {
            terminal::print(include_str!("../../NOTICES.txt").trim_end()).map(|()| Status::Done)
        }
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "pelure", &mut script);
            terminal::print(String::from_utf8_lossy(&script)).map(|()| Status::Done)
        }
    }
}
