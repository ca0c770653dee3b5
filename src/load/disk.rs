//! The files that one scene may read, and the search for those that other files name.

use std::cell::RefCell;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use encoding_rs as encodings;
use percent_encoding::percent_decode_str;
use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use super::store::{self, Kind};
use super::{file, text};
use crate::error::{Error, Result};

/// Longer names than this are not looked for.
const MAX_PATH_BYTES: usize = 4096;
/// Where archives of models keep textures that the model names without a folder.
const TEXTURE_FOLDERS: [&str; 5] = ["textures", "texture", "maps", "images", "../textures"];

/// Is told of each file before it is read, so that it can put the file's contents in place.
pub(crate) type Fetch = Arc<dyn Fn(&Path) -> Result<()> + Send + Sync>;

#[derive(Default)]
pub(crate) struct Disk {
    fetch: Option<Fetch>,
    /// Canonical. Nothing outside it is read, or even found.
    confinement: Option<PathBuf>,
    /// Each folder's names by their folded forms, so that no folder is listed twice.
    listings: RefCell<FxHashMap<PathBuf, FxHashMap<String, OsString>>>,
}

impl Disk {
    pub fn new(confinement: Option<&Path>, fetch: Option<Fetch>) -> Result<Self> {
        let resolve =
            |folder: &Path| folder.canonicalize().map_err(|cause| Error::io(folder, cause));
        Ok(Self { confinement: confinement.map(resolve).transpose()?, fetch, ..Self::default() })
    }

    pub fn read(&self, path: &Path) -> Result<Vec<u8>> {
        file::read(self.allowed(path)?)
    }

    pub fn open(&self, path: &Path) -> Result<file::Input> {
        file::Input::open(self.allowed(path)?)
    }

    fn allowed<'a>(&self, path: &'a Path) -> Result<&'a Path> {
        if self.is_outside(path) {
            return Err(Error::file(path, None, format!("it {}", self.not_found())));
        }
        self.fetch.iter().try_for_each(|fetch| fetch(path))?;
        Ok(path)
    }

    /// Why a file is not to be had. It is the same whether or not one outside exists.
    pub fn not_found(&self) -> &'static str {
        match self.confinement {
            Some(_) => "was not found, or is outside the folder that reading is confined to",
            None => "was not found",
        }
    }

    fn is_outside(&self, path: &Path) -> bool {
        let is_within = |root| path.canonicalize().is_ok_and(|path| path.starts_with(root));
        self.confinement.as_ref().is_some_and(|root| !is_within(root))
    }

    /// The file that a file in `folder` means by `written`, which may have backslashes, the wrong
    /// letter case, or folders that only its author's machine has. Network paths are not followed.
    pub fn find(&self, folder: &Path, written: &str) -> Option<PathBuf> {
        if written.len() > MAX_PATH_BYTES {
            return None;
        }
        let unescaped = written.contains("\\ ").then(|| written.replace("\\ ", " "));
        let from_url =
            written.contains('%').then(|| percent_decode_str(written).decode_utf8_lossy());
        self.find_spelling(folder, written)
            .or_else(|| self.find_spelling(folder, &unescaped?))
            .or_else(|| self.find_spelling(folder, &from_url?))
            .or_else(|| other_spellings(written).find_map(|name| self.find_spelling(folder, &name)))
    }

    fn find_spelling(&self, folder: &Path, written: &str) -> Option<PathBuf> {
        let slashed = written.replace('\\', "/");
        // Windows opens `//host/share` and `/??/UNC/host` over the network.
        let is_remote = slashed.starts_with("//") || slashed.starts_with("/??/");
        let mut as_written = [written, &slashed].map(|it| folder.join(it)).into_iter();
        if !is_remote && let Some(path) = as_written.find(|path| self.is_entry(path)) {
            return Some(path);
        }
        // A name with a colon is a drive or a URL's scheme, and would replace `folder` on Windows.
        let is_name = |name: &&str| !matches!(*name, "" | ".") && !name.contains(':');
        let names: Vec<&str> = slashed.split('/').filter(is_name).collect();
        let file_name = *names.last()?;
        let mut tails = (0..names.len()).map(|first| &names[first..]);
        tails.find_map(|tail| self.descend(folder, tail.iter().copied())).or_else(|| {
            TEXTURE_FOLDERS
                .iter()
                .find_map(|name| self.descend(folder, name.split('/').chain([file_name])))
        })
    }

    fn is_entry(&self, path: &Path) -> bool {
        store::kind(path).is_ok_and(|it| it != Kind::Folder) && !self.is_outside(path)
    }

    /// Follows `names` down from `folder`, in any letter case.
    fn descend<'a>(
        &self,
        folder: &Path,
        mut names: impl Iterator<Item = &'a str>,
    ) -> Option<PathBuf> {
        let end = names.try_fold(folder.to_owned(), |folder, name| self.child(&folder, name));
        end.filter(|path| self.is_entry(path))
    }

    fn child(&self, folder: &Path, name: &str) -> Option<PathBuf> {
        let exact = folder.join(name);
        if store::kind(&exact).is_ok() {
            return Some(exact);
        }
        let listed = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
        let list = || {
            let mut names = if self.is_outside(listed) { vec![] } else { store::names_in(listed) };
            // Of names that fold alike, the first in order is entered last.
            names.sort_unstable_by(|a, b| b.cmp(a));
            // A name that is not UTF-8 is read as the text that refers to it was.
            names
                .into_iter()
                .map(|name| (folded(&text::decode(name.as_encoded_bytes())), name))
                .collect()
        };
        let mut listings = self.listings.borrow_mut();
        Some(
            folder.join(listings.entry(listed.to_owned()).or_insert_with(list).get(&folded(name))?),
        )
    }
}

/// In lower case, with accents joined to their letters: macOS stores them apart.
fn folded(name: &str) -> String {
    name.to_lowercase().nfc().collect()
}

/// Text that is not Unicode is read as Windows-1252. These are what it says in other code pages.
fn other_spellings(written: &str) -> impl Iterator<Item = String> {
    let (bytes, _, is_lossy) = encodings::WINDOWS_1252.encode(written);
    let may_be_misread = !is_lossy && !written.is_ascii();
    let code_pages = [
        encodings::WINDOWS_1250,
        encodings::WINDOWS_1251,
        encodings::WINDOWS_1253,
        encodings::WINDOWS_1254,
        encodings::SHIFT_JIS,
        encodings::GBK,
        encodings::BIG5,
        encodings::EUC_KR,
        encodings::MACINTOSH,
    ];
    code_pages.into_iter().filter(move |_| may_be_misread).filter_map(move |code_page| {
        code_page.decode_without_bom_handling_and_without_replacement(&bytes).map(String::from)
    })
}
