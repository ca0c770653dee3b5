//! Parts' names as the names of files, on any system.

use rustc_hash::{FxHashMap, FxHashSet};
use unicode_normalization::UnicodeNormalization;

/// It leaves room for a number and an ending within the 255 bytes that file systems allow.
const LONGEST: usize = 120;

#[derive(Default)]
pub struct FileNames {
    /// Folded, as are the keys of `counts`.
    taken: FxHashSet<String>,
    counts: FxHashMap<String, usize>,
}

impl FileNames {
    /// A stem that stays in its folder, and that no file system takes for an earlier one.
    pub fn unique(&mut self, name: &str) -> String {
        let stem = safe_name(name);
        let count = self.counts.entry(folded(&stem)).or_default();
        loop {
            *count += 1;
            let numbered = if *count == 1 { stem.clone() } else { format!("{stem}-{count}") };
            if self.taken.insert(folded(&numbered)) {
                return numbered;
            }
        }
    }
}

fn folded(name: &str) -> String {
    name.nfkd().collect::<String>().to_lowercase().to_uppercase().nfd().collect()
}

pub fn safe_name(name: &str) -> String {
    // `#` starts a comment where an OBJ file names its companions, and `~` a short name on Windows.
    let is_unsafe = |it: char| {
        it.is_control()
            || r#"<>:"/\|?*#~"#.contains(it)
            || matches!(it, '\u{200b}'..='\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{206f}' | '\u{feff}')
    };
    let name = name.replace(is_unsafe, "_");
    let name = name.trim_start_matches(['.', '-', ' ']);
    let name = name[..name.floor_char_boundary(LONGEST)].trim_end_matches(['.', ' ']);
    let first = folded(name.split('.').next().unwrap_or_default().trim_end());
    let is_port = matches!(
        first.as_bytes(),
        [b'C', b'O', b'M', b'0'..=b'9'] | [b'L', b'P', b'T', b'0'..=b'9']
    );
    match first.as_str() {
        "" => "body".into(),
        device
            if is_port || ["CON", "PRN", "AUX", "NUL", "CONIN$", "CONOUT$"].contains(&device) =>
        {
            format!("_{name}")
        }
        _ => name.into(),
    }
}

/// A name for a line of a text format, where `#` starts a comment and `\` continues the line.
pub fn one_line(name: &str) -> String {
    let name = name
        .replace(|it: char| it.is_control() || it.is_whitespace(), " ")
        .replace(['#', '\\'], "_");
    if name.trim().is_empty() { "body".into() } else { name.trim().into() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_stay_in_their_folder_and_apart() {
        let mut names = FileNames::default();
        for (name, stem) in [
            ("Bolt", "Bolt"),
            ("bolt-2", "bolt-2"),
            ("BOLT", "BOLT-3"),
            ("../../etc/x", "_.._etc_x"),
            ("C:\\x", "C__x"),
            ("..", "body"),
            ("", "body-2"),
            ("nul.txt", "_nul.txt"),
            ("COM¹", "_COM¹"),
            ("-rf\n. ", "rf_"),
            ("é", "é"),
            ("E\u{301}", "E\u{301}-2"),
            ("straße", "straße"),
            ("STRASSE", "STRASSE-2"),
        ] {
            assert_eq!(names.unique(name), stem);
        }
        assert_eq!(names.unique(&"轴".repeat(99)), "轴".repeat(40));
    }
}
