//! `NOTICES.txt`, which `pelure licenses` prints. `PELURE_ACCEPT=1` writes it anew.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

use crate::support::Folder;

const FONTS: [(&str, &str); 3] = [
    ("Hack-Regular.txt", "The font Hack"),
    ("OFL.txt", "The font Noto Emoji"),
    ("UFL.txt", "The font Ubuntu Light"),
];

fn cargo(arguments: &str) -> String {
    let output = Command::new(env!("CARGO")).args(arguments.split(' ')).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// The crates in the program for Linux, Windows or macOS, and in a page, each as `NAME vVERSION`.
fn linked() -> BTreeSet<String> {
    let tree = cargo(
        "tree --locked --package pelure --edges normal,no-proc-macro --prefix none \
         --target x86_64-unknown-linux-gnu --target x86_64-pc-windows-msvc \
         --target aarch64-apple-darwin",
    ) + &cargo(
        "tree --locked --manifest-path web/Cargo.toml --edges normal,no-proc-macro --prefix none \
         --target wasm32-unknown-unknown",
    );
    let lines = tree.lines().filter(|line| !line.starts_with("pelure"));
    lines.map(|line| line.split(' ').take(2).collect::<Vec<_>>().join(" ")).collect()
}

/// Of a choice of licences, the MIT one is taken.
fn notice_files(folder: &Path, license: &str) -> Vec<PathBuf> {
    let name = |path: &PathBuf| path.file_name().unwrap().to_string_lossy().to_uppercase();
    let starts = ["LICENSE", "LICENCE", "COPYING", "COPYRIGHT", "NOTICE"];
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let mut files: Vec<PathBuf> = paths
        .filter(|path| path.is_file() && starts.iter().any(|it| name(path).starts_with(it)))
        .collect();
    if !license.contains(" AND ") && files.iter().any(|path| name(path).contains("MIT")) {
        files.retain(|path| name(path).contains("MIT") || name(path).starts_with("NOTICE"));
    }
    files
}

fn notices() -> String {
    let metadata = ["Cargo.toml", "web/Cargo.toml"].map(|manifest| {
        let text =
            cargo(&format!("metadata --locked --format-version 1 --manifest-path {manifest}"));
        serde_json::from_str::<Value>(&text).unwrap()
    });
    let (linked, mut holders) = (linked(), BTreeMap::<String, BTreeSet<String>>::new());
    let mut add = |text: String, holder: &str| {
        let lines: Vec<&str> = text.trim().lines().map(str::trim).collect();
        let text = lines.join("\n").replace(|it: char| it.is_control() && it != '\n', " ");
        holders.entry(text).or_default().insert(holder.into());
    };
    let read = |path: &Path| String::from_utf8_lossy(&fs::read(path).unwrap()).into_owned();
    for package in metadata.iter().flat_map(|it| it["packages"].as_array().unwrap()) {
        let field = |key: &str| package[key].as_str().unwrap_or_default();
        let name = format!("{} v{}", field("name"), field("version"));
        if !linked.contains(&name) {
            continue;
        }
        let folder = Path::new(field("manifest_path")).parent().unwrap();
        let (license, files) = (field("license"), notice_files(folder, field("license")));
        files.iter().for_each(|file| add(read(file), &format!("{name} ({license})")));
        if files.is_empty() {
            let text =
                "These packages hold no text of their licences, which are the standard ones.";
            add(text.into(), &format!("{name} ({license}), {}", field("repository")));
        }
        if field("name") == "dejavu" {
            add(read(&folder.join("assets/dejavu-fonts-ttf-2.37/LICENSE")), "The font DejaVu Sans");
        }
        if field("name") == "epaint_default_fonts" {
            FONTS.iter().for_each(|(file, font)| add(read(&folder.join("fonts").join(file)), font));
        }
    }
    let mut sections: Vec<String> = (holders.into_iter())
        .map(|(text, holders)| format!("{}\n\n{text}\n", Vec::from_iter(holders).join("\n")))
        .collect();
    sections.sort();
    let opening =
        "pelure is under the MIT or the Apache-2.0 licence. It holds these works of others.\n";
    sections.insert(0, opening.into());
    sections.join(&format!("\n{}\n", "=".repeat(80)))
}

#[test]
fn the_notices_are_current() {
    let notices = notices();
    if std::env::var_os("PELURE_ACCEPT").is_some() {
        fs::write("NOTICES.txt", &notices).unwrap();
    }
    let is_current = fs::read_to_string("NOTICES.txt").unwrap().replace('\r', "") == notices;
    assert!(is_current, "NOTICES.txt is out of date: run this test with PELURE_ACCEPT=1");
}

#[test]
fn the_program_prints_them() {
    let printed = Folder::new().run("licenses").quiet();
    for words in
        ["UBUNTU FONT LICENCE", "SIL OPEN FONT LICENSE", "wgpu v30", "Permission is hereby"]
    {
        assert!(printed.contains(words), "{words}");
    }
}
