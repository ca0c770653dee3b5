//! `.stpZ`: a STEP file in a gzip or ZIP archive.

use std::borrow::Cow;
use std::io::Read;

use flate2::read::GzDecoder;

use crate::load::model::archive::{Archive, gunzip};
use crate::load::parse_error::{Parsed, refuse};
use crate::load::text;

const GZIP: &[u8] = b"\x1f\x8b";
const ZIP: &[u8] = b"PK\x03\x04";

pub fn is_step(bytes: &[u8]) -> bool {
    if bytes.starts_with(ZIP) {
        let is_model = |name: &str| name.ends_with(".model");
        return Archive::open(bytes)
            .is_ok_and(|it| it.names().any(is_entry) && !it.names().any(is_model));
    }
    let mut start = Vec::new();
    _ = match bytes.starts_with(GZIP) {
        true => GzDecoder::new(bytes).take(64).read_to_end(&mut start),
        false => bytes.take(64).read_to_end(&mut start),
    };
    text::decode(&start).trim_start().starts_with("ISO-10303-21")
}

fn is_entry(name: &str) -> bool {
    [".stp", ".step", ".p21"].iter().any(|end| name.ends_with(end))
        && !name.starts_with("__macosx/")
}

/// The text, whether or not it is compressed.
pub fn unpacked(bytes: &[u8]) -> Parsed<Cow<'_, [u8]>> {
    if bytes.starts_with(GZIP) {
        return gunzip(bytes).map(Cow::Owned);
    }
    if !bytes.starts_with(ZIP) {
        return Ok(bytes.into());
    }
    let mut archive = Archive::open(bytes)?;
    let mut names: Vec<String> = archive.names().map(String::from).collect();
    if names.len() > 1 {
        names.retain(|name| is_entry(name));
    }
    match &names[..] {
        [name] => archive.read(name).map(Cow::Owned),
        _ => refuse!("the archive holds {} STEP files, not one: unpack it", names.len()),
    }
}
