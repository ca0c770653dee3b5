//! Reading files safely, and finding the files that other files name.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use encoding_rs as encodings;
use percent_encoding::percent_decode_str;
use unicode_normalization::UnicodeNormalization;

use super::limits::MAX_FILE_BYTES;
use crate::error::{Error, Result};

/// Longer names than this are not looked for.
const MAX_PATH_BYTES: usize = 4096;
/// Where archives of models keep textures that the model names without a folder.
const TEXTURE_FOLDERS: [&str; 5] = ["textures", "texture", "maps", "images", "../textures"];

/// The bytes of a regular file that is neither empty, too large, nor a Git LFS pointer.
pub(crate) fn read(path: &Path) -> Result<Vec<u8>> {
    let length = regular_length(path)?;
    let refusal = |cause: String| Err(Error::file(path, None, cause));
    if length > MAX_FILE_BYTES {
        let limit = MAX_FILE_BYTES >> 30;
        return refusal(format!("the file is too large: {length} bytes; the limit is {limit} GiB"));
    }
    let bytes = read_up_to(path, length).map_err(|source| Error::io(path, source))?;
    if bytes.is_empty() {
        return refusal("the file is empty".into());
    }
    if bytes.len() < 1024 && super::text::decode(&bytes).starts_with("version https://git-lfs") {
        return refusal(
            "this is a Git LFS pointer, not the file itself; run `git lfs pull`".into(),
        );
    }
    Ok(bytes)
}

/// The length of a regular file. It is not opened, since opening a pipe waits for a writer.
pub(crate) fn regular_length(path: &Path) -> Result<u64> {
    let metadata = fs::metadata(path).map_err(|source| Error::io(path, source))?;
    let cause = match metadata.file_type() {
        kind if kind.is_file() => return Ok(metadata.len()),
        kind if kind.is_dir() => "this is a folder, not a file",
        _ => "this is a device, a pipe or a socket, not a regular file",
    };
    Err(Error::file(path, None, cause))
}

fn read_up_to(path: &Path, length: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(usize::try_from(length).unwrap_or(usize::MAX))?;
    File::open(path)?.take(length).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// The file that a file in `folder` means by `written`, which may have backslashes, the wrong
/// letter case, or folders that only its author's machine has. Network paths are not followed.
pub(crate) fn find(folder: &Path, written: &str) -> Option<PathBuf> {
    if written.len() > MAX_PATH_BYTES {
        return None;
    }
    let unescaped = written.contains("\\ ").then(|| written.replace("\\ ", " "));
    let from_url = written.contains('%').then(|| percent_decode_str(written).decode_utf8_lossy());
    find_spelling(folder, written)
        .or_else(|| find_spelling(folder, &unescaped?))
        .or_else(|| find_spelling(folder, &from_url?))
        .or_else(|| other_spellings(written).find_map(|name| find_spelling(folder, &name)))
}

fn find_spelling(folder: &Path, written: &str) -> Option<PathBuf> {
    let slashed = written.replace('\\', "/");
    // Windows opens `//host/share` and `/??/UNC/host` over the network.
    let is_remote = slashed.starts_with("//") || slashed.starts_with("/??/");
    if !is_remote
        && let Some(path) = [written, &slashed].map(|w| folder.join(w)).into_iter().find(is_entry)
    {
        return Some(path);
    }
    // A name with a colon is a drive or a URL's scheme, and would replace `folder` on Windows.
    let is_name = |name: &&str| !matches!(*name, "" | ".") && !name.contains(':');
    let names: Vec<&str> = slashed.split('/').filter(is_name).collect();
    let file_name = *names.last()?;
    let mut tails = (0..names.len()).map(|first| &names[first..]);
    tails.find_map(|tail| descend(folder, tail.iter().copied())).or_else(|| {
        TEXTURE_FOLDERS.iter().find_map(|name| descend(folder, name.split('/').chain([file_name])))
    })
}

fn is_entry(path: &PathBuf) -> bool {
    fs::metadata(path).is_ok_and(|metadata| !metadata.is_dir())
}

/// Follows `names` down from `folder`, in any letter case.
fn descend<'a>(folder: &Path, mut names: impl Iterator<Item = &'a str>) -> Option<PathBuf> {
    names.try_fold(folder.to_owned(), |folder, name| child(&folder, name)).filter(is_entry)
}

fn child(folder: &Path, name: &str) -> Option<PathBuf> {
    let exact = folder.join(name);
    if exact.exists() {
        return Some(exact);
    }
    let wanted = folded(name);
    let listed = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
    let names = fs::read_dir(listed).ok()?.flatten().map(|entry| entry.file_name());
    let alike = names.filter(|name| {
        // A name that is not UTF-8 is read as the text that refers to it was.
        folded(&super::text::decode(name.as_encoded_bytes())) == wanted
    });
    alike.min().map(|name| folder.join(name))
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
