//! Where files are read from: the file system, or in a page the files that were dropped on it.

#[cfg(web)]
pub use self::dropped::*;
#[cfg(not(web))]
pub use self::system::*;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// With its length.
    File(u64),
    Folder,
    #[cfg_attr(web, allow(dead_code))]
    Other,
}

#[cfg(not(web))]
mod system {
    use std::ffi::OsString;
    use std::path::Path;
    use std::{fs, io};

    use super::Kind;

    pub type Source = fs::File;

    pub fn open(path: &Path) -> io::Result<Source> {
        Source::open(path)
    }

    pub fn kind(path: &Path) -> io::Result<Kind> {
        Ok(match fs::metadata(path)? {
            it if it.is_file() => Kind::File(it.len()),
            it if it.is_dir() => Kind::Folder,
            _ => Kind::Other,
        })
    }

    pub fn names_in(folder: &Path) -> Vec<OsString> {
        fs::read_dir(folder).into_iter().flatten().flatten().map(|it| it.file_name()).collect()
    }
}

#[cfg(web)]
mod dropped {
    use std::cell::RefCell;
    use std::collections::BTreeMap;
    use std::ffi::OsString;
    use std::io;
    use std::path::{Component, Path, PathBuf};
    use std::sync::Arc;

    use super::Kind;

    thread_local! {
        static FILES: RefCell<BTreeMap<PathBuf, Arc<[u8]>>> = RefCell::default();
    }

    pub type Source = io::Cursor<Arc<[u8]>>;

    pub fn add(path: &Path, bytes: &[u8]) {
        FILES.with_borrow_mut(|files| files.insert(plain(path), bytes.into()));
    }

    /// With no `.` or `..`.
    pub fn plain(path: &Path) -> PathBuf {
        let mut plain = PathBuf::new();
        for component in path.components() {
            match component {
                Component::Normal(name) => plain.push(name),
                Component::ParentDir => _ = plain.pop(),
                _ => {}
            }
        }
        plain
    }

    pub fn open(path: &Path) -> io::Result<Source> {
        let found = FILES.with_borrow(|files| files.get(&plain(path)).cloned());
        let missing = || io::Error::new(io::ErrorKind::NotFound, "it is not among the files");
        found.map(Source::new).ok_or_else(missing)
    }

    pub fn kind(path: &Path) -> io::Result<Kind> {
        let file = open(path).map(|it| Kind::File(it.get_ref().len() as u64));
        file.or_else(|it| if names_in(path).is_empty() { Err(it) } else { Ok(Kind::Folder) })
    }

    pub fn names_in(folder: &Path) -> Vec<OsString> {
        let folder = plain(folder);
        let name = |path: &PathBuf| Some(path.strip_prefix(&folder).ok()?.iter().next()?.into());
        FILES.with_borrow(|files| files.keys().filter_map(name).collect())
    }
}
