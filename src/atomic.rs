//! Writing files whole or not at all.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

/// As many links as Linux follows.
const MAX_LINKS: usize = 40;

/// Makes `bytes` the contents of `path`. After a failure, what was there before is still there.
///
/// A link is followed and stays a link. A device or a pipe, such as `/dev/stdout`, is written to.
pub(crate) fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    write_all(&[(path, bytes)])
}

/// As [`write()`] for each file, but none is changed until all have been written out.
pub(crate) fn write_all(files: &[(impl AsRef<Path>, impl AsRef<[u8]>)]) -> Result<()> {
    let mut ready = Vec::new();
    for (path, bytes) in files.iter().map(|it| (it.0.as_ref(), it.1.as_ref())) {
        let drafted = |file: PathBuf| Ok((draft(&file, bytes)?, file));
        let drafted = replaceable_file(path).and_then(|it| it.map(drafted).transpose());
        ready.push((path, bytes, drafted.map_err(|source| Error::io(path, source))?));
    }
    // A model's companions follow it in the list, and must be there before it is.
    for (path, bytes, drafted) in ready.into_iter().rev() {
        let written = match drafted {
            Some((draft, file)) => draft.persist(file).map_err(|it| it.error),
            None => File::options().append(true).open(path).and_then(|mut to| to.write_all(bytes)),
        };
        written.map_err(|source| Error::io(path, source))?;
    }
    Ok(())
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
fn draft(path: &Path, bytes: &[u8]) -> io::Result<tempfile::TempPath> {
    // Renaming would overwrite a file that the user may not write to.
    let old_permissions = match File::options().write(true).open(path) {
        Ok(old) => Some(old.metadata()?.permissions()),
        Err(error) if error.kind() == io::ErrorKind::NotFound => None,
        Err(error) => return Err(error),
    };
    // Unlike a temporary file's, the permissions of `create_new` follow the umask.
    let mut draft = tempfile::Builder::new()
        .prefix(".pelure-")
        .make_in(folder_of(path), |name| File::create_new(name))?;
    draft.as_file_mut().write_all(bytes)?;
    if let Some(permissions) = old_permissions {
        // Some file systems have no permissions to set, which is no reason to fail.
        draft.as_file().set_permissions(permissions).ok();
    }
    Ok(draft.into_temp_path())
}
