//! Shapes in other files, and compressed files.

use std::io::Write;

use flate2::write::GzEncoder;

use super::Step;
use crate::support::{Folder, assert_boxes, outline};
use crate::threemf::archive;

fn pin() -> String {
    let mut step = Step::new();
    step.cube_product("own name", 1.0);
    step.text()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), flate2::Compression::best());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// A cube, and at x = 5 a pin that is in `file`, through a document equivalence.
fn assembly(source: &str, file: &str) -> String {
    let mut step = Step::new();
    let (top, pin) = (step.cube_product("top", 1.0), step.product("pin", &[]));
    step.place(top, pin, [5.0, 0.0, 0.0]);
    let (stored, source) = (
        step.add("DOCUMENT_FILE('1','','',$,'',$)"),
        step.add(format!("EXTERNAL_SOURCE(IDENTIFIER('{source}'))")),
    );
    step.add(format!("APPLIED_EXTERNAL_IDENTIFICATION_ASSIGNMENT('{file}',$,{source},({stored}))"));
    let (document, product) = (step.add("DOCUMENT('','','',$)"), step.add("PRODUCT('','','',())"));
    let version = step.add(format!("PRODUCT_DEFINITION_FORMATION('','',{product})"));
    step.add(format!("PRODUCT_DEFINITION_WITH_ASSOCIATED_DOCUMENTS('','',{version},$,({stored}))"));
    step.add(format!("DOCUMENT_PRODUCT_EQUIVALENCE('','',{document},{version})"));
    step.add(format!("APPLIED_DOCUMENT_REFERENCE({document},'',({}))", pin.definition));
    step.text()
}

#[test]
fn a_part_is_found_through_its_document_and_its_sources_folder() {
    let obj = "v 0 0 0\nv 1 0 0\nv 0 1 1\nf 1 2 3\n";
    for (source, file, path, bytes) in [
        ("", "pin.stp", "pin.stp", pin().into_bytes()),
        ("pin.stp", "pin.stp", "pin.stp", pin().into_bytes()),
        ("parts", "pin.stp", "parts/pin.stp", pin().into_bytes()),
        (r"C:\\work\\parts\\", "pin.stp", "parts/pin.stp", pin().into_bytes()),
        ("", "pin.stpZ", "pin.stpZ", gzip(pin().as_bytes())),
        ("", "pin.stp", "pin.stpZ", gzip(pin().as_bytes())),
        ("", "pin.obj", "pin.obj", obj.into()),
    ] {
        let parts = Folder::new().with(path, bytes).load("top.stp", assembly(source, file));
        assert_eq!(outline(&parts), "top(body 1 pin)");
        assert_boxes(&parts[1..], &[[[5.0, 0.0, 0.0], [6.0, 1.0, 1.0]]]);
    }
}

#[test]
fn a_part_in_an_unknown_format_is_named() {
    let words = ["\"pin.CATPart\"", "\"pin\"", "does not read"];
    let parts = Folder::new().with("pin.CATPart", "V5").load_warned(
        "top.stp",
        assembly("", "pin.CATPart"),
        &words,
    );
    assert_eq!(parts.len(), 1);
}

#[test]
fn a_compressed_file_is_read_within_the_limit() {
    let text = pin().into_bytes();
    for bytes in [gzip(&text), archive(&[("a/pin.STP", &text), ("notes.txt", b"")]), text.clone()] {
        assert_eq!(outline(&Folder::new().load("pin.stpZ", &bytes)), "own name");
        assert_eq!(outline(&Folder::new().load("pin", &bytes)), "own name");
    }
    Folder::new().refuse("pin.stpZ", &gzip(&text)[..200], &["cut short"]);
    Folder::new().refuse(
        "pin.stpZ",
        archive(&[("a.stp", &text), ("b.stp", &text)]),
        &["2 STEP files"],
    );
    let bomb = [gzip(&text), gzip(&vec![b' '; 1 << 20]).repeat(200)].concat();
    Folder::new().refuse("pin.stpZ", bomb, &["limit"]);
}
