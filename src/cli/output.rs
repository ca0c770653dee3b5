//! What the commands that write pictures share.

use std::path::Path;

use pelure::{Error, Page, Picture, Renderer, Report, Result};

use super::terminal;
pub(super) use crate::atomic::make_folder_for;
use crate::endings::{PAGE_ENDINGS, PICTURE_ENDINGS, has_ending};

pub fn is_standard_output(path: &Path) -> bool {
    path == Path::new("-")
}

pub fn names_folder(path: &Path) -> bool {
    path.to_string_lossy().ends_with(std::path::is_separator) || path.is_dir()
}

/// Refuses, before any work, a name that promises another format. That also keeps a slip of the
/// hand from overwriting a model. `prints` says whether the command's own result needs standard
/// output.
pub fn check_output(path: &Path, endings: &[&str], prints: bool) -> Result<()> {
    match path.extension() {
        Some(ending) if !endings.iter().any(|known| ending.eq_ignore_ascii_case(known)) => {
            let (path, known) = (path.display(), endings.join(" or ."));
            Err(Error::Invalid(format!("{path}: the output's name must end in .{known}")))
        }
        _ if prints && is_standard_output(path) => Err(Error::Invalid(
            "`-o -` cannot share standard output with the result; name a file".into(),
        )),
        _ => Ok(()),
    }
}

pub fn write_picture(picture: &Picture, path: &Path) -> Result<()> {
    if is_standard_output(path) {
        return terminal::print_bytes(&picture.to_png());
    }
    make_folder_for(path)?;
    picture.export(path)
}

/// Those of a picture, and that of a page.
pub fn picture_or_page() -> Vec<&'static str> {
    [PICTURE_ENDINGS, PAGE_ENDINGS].concat()
}

pub fn is_page(path: &Path) -> bool {
    has_ending(path, PAGE_ENDINGS)
}

pub fn write_page(page: &Page, path: &Path, renderer: &mut Renderer) -> Result<Report> {
    make_folder_for(path)?;
    page.save(path, renderer)
}
