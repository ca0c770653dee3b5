//! Broken archives, and small ones that ask for too much.

use super::{BUILD, ROOT, archive, file, group, model, refuse, tetrahedron};
use crate::support::{Folder, assert_holds};

#[test]
fn a_parse_error_is_told_with_its_entry_and_line_and_is_not_called_an_archive() {
    let text = model(&tetrahedron(r#"id="1""#), BUILD);
    for (from, to, cause) in [
        (r#"y="2""#, r#"y="two""#, "line 3: y cannot be \"two\""),
        (r#"y="2""#, r#"y="NaN""#, "line 3: a coordinate is not a finite number"),
        (r#"y="2""#, "", "line 3: <vertex> has no y"),
        (r#"v3="3""#, r#"v3="4""#, "line 3: a triangle uses vertex 4"),
        ("</mesh>", "</mash>", "line 3: the XML is damaged"),
        ("</build></model>", "", "line 3: the XML is cut short"),
        ("<item ", r#"<item transform="1 0 0" "#, "line 3: a transform needs 12"),
        ("<mesh>", &"<a>".repeat(100_000), "line 3: elements are nested past the limit"),
        ("millimeter", "cubit", "line 2: \"cubit\" is not one of 3MF's units"),
    ] {
        let broken = archive(&[(ROOT, text.replace(from, to).as_bytes())]);
        let message = Folder::new().try_load("a.3mf", broken).unwrap_err().to_string();
        assert_holds(&message, &["a.3mf", ROOT, cause]);
        assert!(!message.contains("archive"), "{message}");
    }
}

#[test]
fn what_is_not_a_whole_3mf_file_is_refused_as_what_it_is() {
    let whole = super::sample();
    for end in (4..whole.len() - 2).step_by(13) {
        refuse(whole[..end].to_vec(), &["cut short"]);
    }
    refuse(archive(&[("notes.txt", b"none")]), &["holds no 3D model"]);
    refuse(b"<html></html>".into(), &["a web page"]);
    Folder::new().refuse("a.stl", whole, &["the format 3MF"]);
}

#[test]
fn missing_and_circular_references_are_refused() {
    let around = |component| file(&group(r#"id="1""#, &[component]), BUILD);
    refuse(around(r#"objectid="9""#), &["object 9", "not in the file"]);
    refuse(around(r#"objectid="1""#), &["object 1", "circular"]);
    refuse(around(r#"objectid="1" p:path="/gone.model""#), &["gone.model", "not in the archive"]);
    refuse(file(&tetrahedron(r#"id="1""#), ""), &["empty"]);
}

#[test]
fn runaway_assemblies_are_refused() {
    for (levels, copies, limit) in [(3000, 1, "limit of 256 levels"), (80, 2, "parts")] {
        let level = |id: usize| {
            let next = format!(r#"objectid="{}""#, id + 1);
            group(&format!(r#"id="{id}""#), &vec![next.as_str(); copies])
        };
        let last = tetrahedron(&format!(r#"id="{levels}""#));
        refuse(file(&(String::from_iter((1..levels).map(level)) + &last), BUILD), &[limit]);
    }
}

#[test]
fn an_entry_cannot_expand_past_the_limit_or_past_its_stated_size() {
    let text = model(&tetrahedron(r#"id="1""#), BUILD) + &" ".repeat(1 << 20);
    for (stated, cause) in [(200_u32 << 20, "limit of 128 MiB"), (1000, "")] {
        let mut bytes = archive(&[(ROOT, text.as_bytes())]);
        let directory = bytes.windows(4).rposition(|it| it == b"PK\x01\x02").unwrap();
        for field in [22, directory + 24] {
            bytes[field..field + 4].copy_from_slice(&stated.to_le_bytes());
        }
        refuse(bytes, &[ROOT, cause]);
    }
}
