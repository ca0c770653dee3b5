//! The cases in `tests/data/cases`, whose pictures come from an independent implementation.

use std::path::Path;

use pelure::Picture;

use crate::support::Folder;

/// A share of the pixels must be within so many levels of the right picture.
struct Rule {
    levels: u8,
    share: f64,
}

const MATCHES: Rule = Rule { levels: 2, share: 0.998 };
const IS_CLOSE: Rule = Rule { levels: 8, share: 0.97 };

/// Draws the `count` cases whose names start with `prefix`. Those that fail are kept, to look at.
fn check(prefix: &str, count: usize, options: &str, rule: Rule) {
    check_in(&Folder::new(), prefix, count, options, rule);
}

fn check_in(folder: &Folder, prefix: &str, count: usize, options: &str, rule: Rule) {
    let cases = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/cases");
    let names = cases.read_dir().unwrap().map(|file| file.unwrap().file_name().into_string());
    let names: Vec<_> = (names.map(Result::unwrap))
        .filter(|name| name.starts_with(prefix) && name.ends_with(".toml"))
        .collect();
    assert_eq!(names.len(), count);
    let mut failures = Vec::new();
    for name in names {
        let scene = cases.join(&name);
        let report =
            folder.run_on(&format!("render {options} --json -o out.png"), &[&scene]).json();
        let is_exact = name != "oit-layer-limit.toml" && !options.contains("reyes");
        assert!(report["exact"] == is_exact || report["method"] == "unsorted", "{name}: {report}");

        let (actual, expected) = (folder.picture("out.png"), scene.with_extension("png"));
        let off = actual.share_off_by(&Picture::open(expected).unwrap(), rule.levels);
        if 1.0 - off < rule.share {
            let kept = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{name} {options}.png"));
            actual.save(&kept).unwrap();
            failures.push(format!("{}: {:.2}% off", kept.display(), off * 100.0));
        }
    }
    assert!(failures.is_empty(), "{failures:#?}");
}

macro_rules! checks {
    ($($name:ident: $($argument:expr),*;)*) => {
        $(#[test] fn $name() { check($($argument),*); })*
    };
}

checks! {
    on_the_adapter: "", 41, "--engine gpu", MATCHES;
    by_peel: "oit-", 12, "--engine gpu --method peel", MATCHES;
    by_dual_peel: "oit-", 12, "--engine gpu --method dual-peel", MATCHES;
    contacts_by_peel: "contact-", 8, "--engine gpu --method peel", MATCHES;
    contacts_by_dual_peel: "contact-", 8, "--engine gpu --method dual-peel", MATCHES;
    by_a_buffer: "oit-", 12, "--engine gpu --method a-buffer", MATCHES;
    raster: "", 41, "--engine raster", MATCHES;
    raycast: "", 41, "--engine raycast", MATCHES;
    warnock: "", 41, "--engine warnock", MATCHES;
    reyes: "", 41, "--engine reyes", IS_CLOSE;
}

#[cfg(target_os = "linux")]
#[test]
fn contacts_on_swiftshader() {
    let mut folder = Folder::new();
    folder.environment.push(crate::swiftshader::variable());
    for method in ["auto", "peel", "dual-peel"] {
        let options = format!("{} --method {method}", crate::swiftshader::OPTIONS);
        // It snaps vertices to 1/16 of a sample, which moves more of the edges.
        check_in(&folder, "contact-", 8, &options, Rule { levels: 2, share: 0.995 });
    }
}
