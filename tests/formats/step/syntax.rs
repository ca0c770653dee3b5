//! The clear text of ISO 10303-21.

use super::Step;
use crate::support::{Folder, corners, names, utf16};

fn cube(name: &str) -> String {
    let mut step = Step::new();
    step.cube_product(name, 12.5);
    step.text()
}

#[test]
fn names_are_read_in_every_escape() {
    for (written, meant) in [
        ("it''s; #1=(/* no comment */)", "it's; #1=(/* no comment */)"),
        (r"a\\b", r"a\b"),
        (r"Geh\S\duse \X\D8 12", "Gehäuse Ø 12"),
        (r"\S\' 3", "§ 3"),
        (r"\PE\\S\2\S\P\S\[", "Вал"),
        (r"\X2\8F74627F\X0\ \X4\0001F529\X0\", "轴承 🔩"),
        ("écrou", "écrou"),
        ("long\r\nname", "longname"),
        ("", "id"),
    ] {
        assert_eq!(names(&Folder::new().load("a.step", cube(written))), [meant]);
    }
}

#[test]
fn layout_changes_nothing() {
    let plain = cube("cube");
    let expected = corners(&Folder::new().load("a.step", &plain));
    let mut backwards: Vec<&str> = plain.lines().collect();
    let last = backwards.len() - 2;
    backwards[5..last].reverse();
    for text in [
        plain.replace('\n', ""),
        plain.replace('\n', "\r\n"),
        plain.replace(',', " /* a ' ; comment */ ,\n\t").replace('=', " = "),
        plain.to_lowercase(),
        plain.replace("12.5", "+1.25E+001"),
        plain.replace("12.5", "125.\nE-1"),
        plain.replace("CARTESIAN_POINT", "CARTES\nIAN_POINT"),
        plain.replace('#', "#90000000"),
        plain.replace("#9=", "ENDSEC;\nDATA('second',('SCHEMA'));\n#9="),
        plain.replace("#9=", "#900=!PRIVATE(\"0FF\",#901,((),($,*)));\n#9="),
        format!("\u{feff}{plain}\0\0"),
        backwards.join("\n"),
    ] {
        assert_eq!(corners(&Folder::new().load("a.step", &text)), expected, "{text}");
    }
    assert_eq!(corners(&Folder::new().load("a.step", utf16(&plain))), expected);
}
