//! `pelure desktop`.

mod freedesktop;
#[cfg(windows)]
mod windows;

use std::path::{Path, PathBuf};

use pelure::{Engine, Error, LoadOptions, Renderer, Result, Viewpoint};

#[cfg(not(windows))]
use self::freedesktop::{install, uninstall};
#[cfg(windows)]
use self::windows::{install, uninstall};
use super::{Status, terminal};

/// Register the viewer with the desktop, for this user.
#[derive(clap::Args)]
pub struct Arguments {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// On Linux, write a launcher, file types and a thumbnailer under $XDG_DATA_HOME or ~/.local/share. On
    /// Windows, add the viewer to "Open with".
    Install,
    /// Remove them again.
    Uninstall,
    /// Write what a Linux package puts under /usr/share.
    #[command(hide = true)]
    Package { folder: PathBuf },
    /// What the file manager runs: it needs no driver, goes by the content and not the name, and
    /// reads nothing outside the model's folder.
    #[command(hide = true)]
    Thumbnail {
        input: PathBuf,
        output: PathBuf,
        #[arg(value_parser = clap::value_parser!(u32).range(1..=4096))]
        size: u32,
    },
}

/// What was written or removed, and what the user should know of it.
#[derive(Default, serde::Serialize)]
struct Done {
    files: Vec<String>,
    notes: Vec<String>,
}

pub fn run(Arguments { action }: &Arguments, program: &Path, json: bool) -> Result<Status> {
    let (verb, done) = match action {
        Action::Thumbnail { input, output, size } => return thumbnail(input, output, *size),
        Action::Package { folder } => {
            ("wrote", freedesktop::write(folder, Path::new("/usr/bin/pelure"))?)
        }
        _ if cfg!(target_os = "macos") => {
            return Err(Error::Invalid("`pelure desktop` is for Linux and Windows".into()));
        }
        Action::Install => ("wrote", install(program)?),
        Action::Uninstall => ("removed", uninstall()?),
    };
    if json {
        terminal::print_json(&done)?;
    } else {
        done.files.iter().try_for_each(|path| terminal::print(format!("{verb} {path}")))?;
        done.notes.iter().try_for_each(|note| terminal::print(format!("note: {note}")))?;
    }
    Ok(Status::Done)
}

fn thumbnail(input: &Path, output: &Path, size: u32) -> Result<Status> {
    let input = input.canonicalize().unwrap_or_else(|_| input.into());
    let mut reading = LoadOptions::default();
    (reading.confine, reading.by_content) = (input.parent().map(Path::to_owned), true);
    let mut loaded = reading.load([&input])?;
    loaded.check_spared(output)?;
    let scene = &mut loaded.scene;
    (scene.image.size, scene.image.background) = ([size; 2], Default::default());
    scene.camera.view.get_or_insert(Viewpoint::ISO);
    Renderer::with_options(&Engine::Raster.into())?.render(scene)?.picture.save(output)?;
    Ok(Status::Done)
}
