//! A commit of a git repository as a folder, by way of the `git` program.
//!
//! The folder starts with every file empty, so that the search for a model's textures finds what
//! it would in a checkout. A file gets its contents when it is first read.

use std::ffi::OsStr;
use std::fs;
use std::io::{Seek, Write};
use std::path::{Component, Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use crate::atomic::folder_of;
use crate::error::{Error, Result};
use crate::load::{Fetch, LFS_POINTER};

#[derive(Clone)]
pub struct Repository {
    /// Of the work tree.
    pub root: PathBuf,
    commit: String,
}

/// What `git` prints for `arguments`, in `folder` and with `input`.
fn git(folder: &Path, arguments: &[&OsStr], input: &[u8]) -> Result<Vec<u8>> {
    let run = || {
        let mut file = tempfile::tempfile()?;
        file.write_all(input)?;
        file.rewind()?;
        Command::new("git").current_dir(folder).args(arguments).stdin(Stdio::from(file)).output()
    };
    let output = run().map_err(|cause| Error::Invalid(format!("cannot run git: {cause}")))?;
    let cause = String::from_utf8_lossy(&output.stderr);
    match output.status.success() {
        true => Ok(output.stdout),
        false => {
            Err(Error::Invalid(format!("git: {}", cause.trim().trim_start_matches("fatal: "))))
        }
    }
}

fn words<'a>(words: &[&'a str]) -> Vec<&'a OsStr> {
    words.iter().map(|&word| OsStr::new(word)).collect()
}

fn path_of(bytes: &[u8]) -> PathBuf {
    #[cfg(unix)]
    return <OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).into();
    #[cfg(not(unix))]
    return String::from_utf8_lossy(bytes).into_owned().into();
}

fn fields(output: &[u8]) -> impl Iterator<Item = &[u8]> {
    output.split(|&byte| byte == 0).filter(|field| !field.is_empty())
}

impl Repository {
    /// The one that holds `folder`, at the commit that `reference` names.
    pub fn open(folder: &Path, reference: &str) -> Result<Self> {
        let root =
            path_of(git(folder, &words(&["rev-parse", "--show-toplevel"]), b"")?.trim_ascii_end());
        let root = root.canonicalize().map_err(|cause| Error::io(&root, cause))?;
        let name = format!("{reference}^{{commit}}");
        let commit = git(&root, &words(&["rev-parse", "--verify", "--end-of-options", &name]), b"")
            .map_err(|_| {
                Error::Invalid(format!(
                    "git has no commit named {reference:?}; a shallow clone must fetch it first"
                ))
            })?;
        Ok(Self { root, commit: String::from_utf8_lossy(&commit).trim().into() })
    }

    /// The old and the new path of each file that differs in the work tree, from the root. Files
    /// that git neither tracks nor ignores are new.
    pub fn changed(&self) -> Result<Vec<[Option<PathBuf>; 2]>> {
        let arguments =
            ["diff", "--name-status", "-z", "--find-renames", "--no-relative", &self.commit, "--"];
        let (listing, mut changed) = (git(&self.root, &words(&arguments), b"")?, Vec::new());
        let mut fields = fields(&listing);
        while let Some((status, path)) = fields.next().zip(fields.next().map(path_of)) {
            changed.push(match status[0] {
                b'A' => [None, Some(path)],
                b'D' => [Some(path), None],
                b'R' => [Some(path), fields.next().map(path_of)],
                _ => [Some(path.clone()), Some(path)],
            });
        }
        let untracked = self.listed(&self.root, &["--others"], &[])?;
        changed.extend(untracked.into_iter().map(|path| [None, Some(path)]));
        Ok(changed)
    }

    /// The files of the work tree and the commit that `paths` name from `folder`, or else all.
    pub fn files(&self, folder: &Path, paths: &[&Path]) -> Result<Vec<PathBuf>> {
        self.listed(
            folder,
            &["--cached", "--others", &format!("--with-tree={}", self.commit)],
            paths,
        )
    }

    fn listed(&self, folder: &Path, options: &[&str], paths: &[&Path]) -> Result<Vec<PathBuf>> {
        let mut arguments = words(
            &[&["ls-files", "-z", "--full-name", "--exclude-standard"], options, &["--"]].concat(),
        );
        arguments.extend(paths.iter().map(|path| path.as_os_str()));
        Ok(fields(&git(folder, &arguments, b"")?).map(path_of).collect())
    }

    /// Lays the commit out in the empty `folder`, whose path is canonical.
    pub fn check_out(&self, folder: &Path) -> Result<Fetch> {
        let listing =
            git(&self.root, &words(&["ls-tree", "-r", "-z", "--full-tree", &self.commit]), b"")?;
        let (mut unread, mut links) = (FxHashMap::default(), Vec::new());
        for entry in fields(&listing) {
            let Some(tab) = entry.iter().position(|&byte| byte == b'\t') else { continue };
            let (head, name) = (String::from_utf8_lossy(&entry[..tab]), path_of(&entry[tab + 1..]));
            let (path, head) = (folder.join(&name), Vec::from_iter(head.split(' ')));
            let [mode, "blob", blob] = head[..] else { continue };
            // A name that this system cannot have is no file that a model here could read.
            if !name.components().all(|it| matches!(it, Component::Normal(_)))
                || fs::create_dir_all(folder_of(&path)).is_err()
            {
                continue;
            }
            if mode == "120000" {
                links.push((path, blob.to_owned()));
            } else if fs::File::create(&path).is_ok() {
                unread.insert(path, (name, blob.to_owned()));
            }
        }
        // Links come last, so that nothing is written through one.
        for (path, blob) in links {
            let target = path_of(&git(&self.root, &words(&["cat-file", "blob", &blob]), b"")?);
            #[cfg(unix)]
            let made = std::os::unix::fs::symlink(&target, &path);
            #[cfg(not(unix))]
            let made = fs::write(&path, target.as_os_str().as_encoded_bytes());
            made.map_err(|cause| Error::io(&path, cause))?;
        }
        let (repository, unread) = (self.clone(), Mutex::new(unread));
        Ok(Arc::new(move |path| {
            let (mut unread, file) = (
                unread.lock().unwrap_or_else(PoisonError::into_inner),
                path.canonicalize().unwrap_or_default(),
            );
            let Some((name, blob)) = unread.get(&file) else { return Ok(()) };
            let bytes = repository
                .contents(name, blob)
                .map_err(|cause| Error::file(path, None, cause.to_string()))?;
            fs::write(&file, bytes).map_err(|cause| Error::io(path, cause))?;
            unread.remove(&file);
            Ok(())
        }))
    }

    /// As a checkout would have them.
    fn contents(&self, name: &Path, blob: &str) -> Result<Vec<u8>> {
        let mut option = std::ffi::OsString::from("--path=");
        option.push(name);
        let filtered = git(
            &self.root,
            &["cat-file".as_ref(), "--filters".as_ref(), &option, blob.as_ref()],
            b"",
        );
        let bytes = filtered.or_else(|error| {
            let raw = git(&self.root, &words(&["cat-file", "blob", blob]), b"")?;
            if raw.starts_with(LFS_POINTER) { Ok(raw) } else { Err(error) }
        })?;
        if !bytes.starts_with(LFS_POINTER) {
            return Ok(bytes);
        }
        // The attributes may no longer name it, or the filter may not be set up.
        let smudged = || {
            git(&self.root, &words(&["lfs", "smudge"]), &bytes)
                .ok()
                .filter(|it| !it.starts_with(LFS_POINTER))
        };
        self.lfs_object(&String::from_utf8_lossy(&bytes)).or_else(smudged).ok_or_else(|| {
            Error::Invalid(format!(
                "it is in Git LFS, and is not here; run `git lfs fetch origin {}`",
                self.commit
            ))
        })
    }

    fn lfs_object(&self, pointer: &str) -> Option<Vec<u8>> {
        let id = pointer.lines().find_map(|line| line.strip_prefix("oid sha256:"))?.trim();
        (id.len() == 64 && id.bytes().all(|it| it.is_ascii_hexdigit())).then_some(())?;
        let common = git(&self.root, &words(&["rev-parse", "--git-common-dir"]), b"").ok()?;
        let store = self.root.join(path_of(common.trim_ascii_end())).join("lfs/objects");
        fs::read(store.join(&id[..2]).join(&id[2..4]).join(id)).ok()
    }
}
