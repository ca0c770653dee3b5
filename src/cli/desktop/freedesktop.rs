//! The viewer, its file types and a thumbnailer, by the freedesktop.org specifications.

#![cfg_attr(windows, allow(dead_code))]

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use pelure::{Error, Result};

use super::Done;
use crate::cli::terminal;
use crate::load::{FORMATS, FileType};

const FILES: [&str; 4] = [
    "applications/pelure.desktop",
    "thumbnailers/pelure.thumbnailer",
    "mime/packages/pelure.xml",
    "icons/hicolor/scalable/apps/pelure.svg",
];

pub fn install(program: &Path) -> Result<Done> {
    let root = data_home()?;
    let mut done = write(&root, program)?;
    refresh(&root);
    if !program.canonicalize().is_ok_and(|it| it.starts_with("/usr") || it.starts_with("/bin")) {
        done.notes.push(format!(
            "GNOME makes thumbnails in a sandbox that sees only system folders, and so not {}; \
             for thumbnails there, install the Debian package instead",
            program.display()
        ));
    }
    Ok(done)
}

pub fn uninstall() -> Result<Done> {
    let (root, mut done) = (data_home()?, Done::default());
    for path in FILES.map(|name| root.join(name)).into_iter().filter(|it| it.exists()) {
        fs::remove_file(&path).map_err(|cause| Error::io(&path, cause))?;
        done.files.push(path.display().to_string());
    }
    if !done.files.is_empty() {
        refresh(&root);
    }
    Ok(done)
}

pub fn write(root: &Path, program: &Path) -> Result<Done> {
    let mut done = Done::default();
    for (path, text) in FILES.map(|name| root.join(name)).into_iter().zip(texts(root, program)?) {
        crate::atomic::make_folder_for(&path)?;
        crate::atomic::write(&path, text.as_bytes())?;
        done.files.push(path.display().to_string());
    }
    Ok(done)
}

fn data_home() -> Result<PathBuf> {
    let stated = std::env::var_os("XDG_DATA_HOME").map(PathBuf::from).filter(|it| it.is_absolute());
    let root = stated.or_else(|| Some(std::env::home_dir()?.join(".local/share")));
    root.ok_or_else(|| Error::Invalid("neither XDG_DATA_HOME nor HOME is set".into()))
}

fn refresh(root: &Path) {
    for (tool, folder) in
        [("update-mime-database", "mime"), ("update-desktop-database", "applications")]
    {
        let status = Command::new(tool)
            .arg(root.join(folder))
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .status();
        if !status.is_ok_and(|it| it.success()) {
            terminal::warn(&[format!("`{tool}` could not be run, so the desktop may not notice")]);
        }
    }
}

/// The names of the system's media types, and their aliases.
fn system_types(root: &Path) -> String {
    let folders = std::env::var_os("XDG_DATA_DIRS").filter(|it| !it.is_empty());
    let folders = folders.unwrap_or_else(|| "/usr/local/share:/usr/share".into());
    let others = std::env::split_paths(&folders).filter(|it| it != root);
    others
        .flat_map(|it| ["mime/types", "mime/aliases"].map(|name| fs::read_to_string(it.join(name))))
        .flatten()
        .collect()
}

/// To define a type again would lose its translations, and its rules for telling it from others.
fn definitions<'a>(file_types: impl Iterator<Item = &'a FileType>, known: &str) -> String {
    let mut xml = String::from(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<mime-info xmlns=\"http://www.freedesktop.org/standards/shared-mime-info\">\n",
    );
    let is_new = |it: &&FileType| known.split_whitespace().all(|name| name != it.media_type);
    for &FileType { extensions, media_type, label, magic } in file_types.filter(is_new) {
        xml += &format!("  <mime-type type=\"{media_type}\">\n    <comment>{label}</comment>\n");
        let rule = |offset, text| {
            format!(
                "    <magic><match type=\"string\" offset=\"{offset}\" value=\"{text}\"/></magic>\n"
            )
        };
        xml.extend(magic.map(|it| rule("0", it)));
        // Compilers' object files have the same ending, so the content must tell.
        if extensions == ["obj"] {
            xml += "    <sub-class-of type=\"text/plain\"/>\n";
            xml.extend([rule("0:256", "mtllib "), rule("0:1024", r"\nv ")]);
        }
        xml.extend(extensions.iter().map(|it| format!("    <glob pattern=\"*.{it}\"/>\n")));
        xml += "  </mime-type>\n";
    }
    xml + "</mime-info>\n"
}

/// Of each of [`FILES`].
fn texts(root: &Path, program: &Path) -> Result<[String; 4]> {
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
    Ok([
        launcher,
        thumbnailer,
        definitions(file_types(), &system_types(root)),
        include_str!("icon.svg").into(),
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
