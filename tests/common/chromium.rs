//! Starting Chromium with no window and no network.

use std::ffi::OsString;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::{env, fs};

const NAMES: [&str; 4] = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable"];
const FLAGS: [&str; 6] = [
    "--headless",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
];

pub fn executable() -> PathBuf {
    let folders: Vec<PathBuf> = env::split_paths(&env::var_os("PATH").unwrap()).collect();
    let mut paths = NAMES.iter().flat_map(|name| folders.iter().map(move |it| it.join(name)));
    paths.find(|path| path.is_file()).expect("no Chromium on PATH; tests/run installs it")
}

/// `profile` is a folder that this process made.
pub fn flags(profile: &Path) -> Vec<OsString> {
    // Chromium's sandbox refuses to start as root.
    let is_root = fs::metadata(profile).unwrap().uid() == 0;
    let flags = FLAGS.into_iter().chain(is_root.then_some("--no-sandbox")).map(OsString::from);
    flags.chain([format!("--user-data-dir={}", profile.display()).into()]).collect()
}
