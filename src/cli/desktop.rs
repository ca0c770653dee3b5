//! `pelure desktop`: the viewer, its file types and a thumbnailer, by the freedesktop.org
//! specifications, for this user.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use pelure::{Engine, Error, LoadOptions, Renderer, Result, Viewpoint};

use super::{Status, terminal};
use crate::load::{FORMATS, FileType};

/// Register the viewer, the file types and a thumbnailer with the Linux desktop, for this user.
#[derive(clap::Args)]
pub struct Arguments {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Write the files under $XDG_DATA_HOME, or ~/.local/share.
    Install,
    /// Remove them again.
    Uninstall,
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

pub fn run(Arguments { action }: &Arguments, program: &Path, json: bool) -> Result<Status> {
    let is_install = match action {
        Action::Thumbnail { input, output, size } => return thumbnail(input, output, *size),
        _ if !cfg!(target_os = "linux") => {
            return Err(Error::Invalid("`pelure desktop` is for Linux".into()));
        }
        action => matches!(action, Action::Install),
    };
    let stated = std::env::var_os("XDG_DATA_HOME").map(PathBuf::from).filter(|it| it.is_absolute());
    let root = stated.or_else(|| Some(std::env::home_dir()?.join(".local/share")));
    let root =
        root.ok_or_else(|| Error::Invalid("neither XDG_DATA_HOME nor HOME is set".into()))?;
    let mut paths = Vec::new();
    for (name, text) in files(program)? {
        let path = root.join(name);
        let done = match is_install {
            true => std::fs::create_dir_all(path.parent().unwrap_or(&root))
                .and_then(|()| std::fs::write(&path, text)),
            false if path.exists() => std::fs::remove_file(&path),
            false => continue,
        };
        done.map_err(|cause| Error::Invalid(format!("{}: {cause}", path.display())))?;
        paths.push(path.display().to_string());
    }
    for (tool, folder) in
        [("update-mime-database", "mime"), ("update-desktop-database", "applications")]
    {
        let refresh = || {
            Command::new(tool)
                .arg(root.join(folder))
                .stdout(Stdio::null())
                .stderr(Stdio::null())
                .status()
        };
        if !paths.is_empty() && !refresh().is_ok_and(|status| status.success()) {
            terminal::warn(&[format!("`{tool}` could not be run, so the desktop may not notice")]);
        }
    }
    let verb = if is_install { "wrote" } else { "removed" };
    match json {
        true => terminal::print_json(&serde_json::json!({ "files": paths }))?,
        false => paths.iter().try_for_each(|path| terminal::print(format!("{verb} {path}")))?,
    }
    Ok(Status::Done)
}

fn files(program: &Path) -> Result<[(&'static str, String); 4]> {
    let unfit =
        || Error::Invalid(format!("{}: a desktop entry cannot name this path", program.display()));
    let path = program.to_str().filter(|it| !it.contains(char::is_control)).ok_or_else(unfit)?;
    let (try_exec, exec) = (path.replace('\\', "\\\\"), quoted(path));
    let file_types = || FORMATS.iter().flat_map(|format| format.types);
    let types = String::from_iter(file_types().map(|it| format!("{};", it.media_type)));
    let launcher = format!(
        "[Desktop Entry]\nType=Application\nName=pelure\nGenericName=3D model viewer\nComment=Look inside 3D models\n\
         TryExec={try_exec}\nExec={exec} view %F\nIcon=pelure\nTerminal=false\nCategories=Graphics;3DGraphics;Viewer;\nMimeType={types}\n"
    );
    let thumbnailer = format!(
        "[Thumbnailer Entry]\nTryExec={try_exec}\nExec={exec} desktop thumbnail %i %o %s\nMimeType={types}\n"
    );
    let mut package = String::from(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<mime-info xmlns=\"http://www.freedesktop.org/standards/shared-mime-info\">\n",
    );
    for FileType { extensions, media_type, label, magic } in file_types() {
        package +=
            &format!("  <mime-type type=\"{media_type}\">\n    <comment>{label}</comment>\n");
        package.extend(magic.map(|it| {
            format!("    <magic><match type=\"string\" offset=\"0\" value=\"{it}\"/></magic>\n")
        }));
        package.extend(extensions.iter().map(|it| format!("    <glob pattern=\"*.{it}\"/>\n")));
        package += "  </mime-type>\n";
    }
    Ok([
        ("applications/pelure.desktop", launcher),
        ("thumbnailers/pelure.thumbnailer", thumbnailer),
        ("mime/packages/pelure.xml", package + "</mime-info>\n"),
        ("icons/hicolor/scalable/apps/pelure.svg", include_str!("icon.svg").into()),
    ])
}

/// As one argument of an `Exec` key, whose backslashes are escaped again as any value's are.
fn quoted(path: &str) -> String {
    if path.chars().all(|it| it.is_alphanumeric() || "/._-+".contains(it)) {
        return path.into();
    }
    let escaped = path
        .replace('\\', r"\\\\")
        .replace('"', r#"\\""#)
        .replace('`', r"\\`")
        .replace('$', r"\\$");
    format!("\"{}\"", escaped.replace('%', "%%"))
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
