//! Writing files whole or not at all.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use crate::error::{Error, Result};

/// As many links as Linux follows.
const MAX_LINKS: usize = 40;
/// Of what is there only for a while.
const DRAFT_PREFIX: &str = ".pelure-";

static WATCHER: OnceLock<fn(&Path)> = OnceLock::new();

/// `watcher` is told of each draft, so that another process can remove it if this one ends.
#[cfg(all(feature = "cli", target_os = "linux"))]
pub(crate) fn watch_drafts(watcher: fn(&Path)) {
    _ = WATCHER.set(watcher);
}

fn announce(draft: &Path) -> &Path {
    WATCHER.get().into_iter().for_each(|watcher| watcher(draft));
    draft
}

/// A folder that goes when it is dropped.
pub(crate) fn scratch_folder() -> Result<tempfile::TempDir> {
    let folder = tempfile::Builder::new().prefix(DRAFT_PREFIX).tempdir();
    folder
        .inspect(|it| _ = announce(it.path()))
        .map_err(|cause| Error::io(std::env::temp_dir(), cause))
}

/// Makes `bytes` the contents of `path`. After a failure, what was there before is still there.
///
/// A link is followed and stays a link. A device or a pipe, such as `/dev/stdout`, is written to.
pub(crate) fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    write_all(&[(path, bytes)])
}

/// As [`write()`] for each file, but none is changed until all have been written out.
pub(crate) fn write_all(files: &[(impl AsRef<Path>, impl AsRef<[u8]>)]) -> Result<()> {
    copy_all(files.iter().map(|it| (it.0.as_ref(), it.1.as_ref())))
}

/// As [`write()`], with all that `source` gives.
pub(crate) fn copy(path: &Path, source: &mut File) -> Result<()> {
    copy_all([(path, source)].into_iter())
}

fn copy_all<'a>(files: impl Iterator<Item = (&'a Path, impl Read)>) -> Result<()> {
    let mut ready = Vec::new();
    for (path, mut bytes) in files {
        let drafted = |file: PathBuf| Ok((draft(&file, &mut bytes)?, file));
        let drafted = replaceable_file(path).and_then(|it| it.map(drafted).transpose());
        ready.push((path, bytes, drafted.map_err(|source| Error::io(path, source))?));
    }
    // A model's companions follow it in the list, and must be there before it is.
    for (path, mut bytes, drafted) in ready.into_iter().rev() {
        let written = match drafted {
            Some((draft, file)) => patiently(|| fs::rename(&draft, &file)),
            None => File::options()
                .append(true)
                .open(path)
                .and_then(|mut to| io::copy(&mut bytes, &mut to).map(drop)),
        };
        written.map_err(|source| Error::io(path, source))?;
    }
    Ok(())
}

/// On Windows a file that is open may be neither written nor replaced. Virus scanners and viewers soon let go.
fn patiently<T>(mut attempt: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    /// Access is denied; the file is in use; a part of it is locked.
    const CODES: [i32; 3] = [5, 32, 33];
    let is_held = |error: &io::Error| {
        cfg!(windows) && error.raw_os_error().is_some_and(|it| CODES.contains(&it))
    };
    let mut pauses = (0..8).map(|it| std::time::Duration::from_millis(10 << it));
    loop {
        match (attempt(), pauses.next()) {
            (Err(error), Some(pause)) if is_held(&error) => std::thread::sleep(pause),
            (Err(error), None) if is_held(&error) => {
                let cause = "it is open in another program, or may not be written to";
                return Err(io::Error::new(error.kind(), cause));
            }
            (result, _) => return result,
        }
    }
}

pub(crate) fn make_folder_for(path: &Path) -> Result<()> {
    let Some(folder) = path.parent().filter(|it| !it.as_os_str().is_empty()) else { return Ok(()) };
    let failed =
        |error| Error::Invalid(format!("{}: cannot make its folder: {error}", path.display()));
    // Making `new` would turn `new/../a.png` into the name of a file that no guard has seen.
    if let Some(climb) = folder.ancestors().find(|it| it.ends_with("..")) {
        climb.canonicalize().map_err(failed)?;
    }
    fs::create_dir_all(folder).map_err(failed)
}

/// The folder that holds `path`, as a path that can be opened.
pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The regular file, present or not, at the end of `path`'s links; `None` for anything else.
fn replaceable_file(path: &Path) -> io::Result<Option<PathBuf>> {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        // These name an open file, which a new file under the same name would not replace.
        let folder = folder_of(&path).canonicalize()?;
        if folder.starts_with("/proc") || folder == Path::new("/dev/fd") {
            return Ok(None);
        }
        match fs::symlink_metadata(&path) {
            Ok(found) if found.is_symlink() => path = folder.join(fs::read_link(&path)?),
            Ok(found) => return Ok(found.is_file().then_some(path)),
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Some(path)),
            Err(error) => return Err(error),
        }
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

/// A file beside `path`, ready to take its place.
fn draft(path: &Path, bytes: &mut impl Read) -> io::Result<tempfile::TempPath> {
    // Renaming would overwrite a file that the user may not write to.
    let old_permissions = match patiently(|| File::options().write(true).open(path)) {
        Ok(old) => Some(old.metadata()?.permissions()),
        Err(error) if error.kind() == io::ErrorKind::NotFound => None,
        Err(error) => return Err(error),
    };
    // Unlike a temporary file's, the permissions of `create_new` follow the umask.
    let mut draft = tempfile::Builder::new()
        .prefix(DRAFT_PREFIX)
        .make_in(folder_of(path), |name| File::create_new(announce(name)))?;
    io::copy(bytes, draft.as_file_mut())?;
    if let Some(permissions) = old_permissions {
        // Some file systems have no permissions to set, which is no reason to fail.
        draft.as_file().set_permissions(permissions).ok();
    }
    Ok(draft.into_temp_path())
}
