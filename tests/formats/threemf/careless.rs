//! Others' namespaces, and faults outside the geometry.

use super::{BUILD, ROOT, archive, box_at, file, group, load, model, object, tetrahedron};
use crate::support::{Folder, assert_boxes, assert_near};

#[test]
fn what_is_in_anothers_namespace_means_nothing() {
    let foreign = r#"<v:object xmlns:v="urn:vendor" id="1"><vertex/><item objectid="9"/></v:object>
        <notes xmlns="urn:vendor"><item objectid="9"/></notes>"#;
    let mesh = tetrahedron(r#"xmlns:v="urn:vendor" v:id="7" id="1""#)
        .replace("<vertex ", r#"<vertex v:x="99" "#);
    let build = r#"<item xmlns:v="urn:vendor" v:path="/gone.model" v:objectid="3" objectid="1"/>"#;
    assert_boxes(&load(file(&[foreign, &mesh].concat(), build)), &[box_at(0.0)]);
}

#[test]
fn the_core_may_have_a_prefix() {
    let text = model(&tetrahedron(r#"id="1""#), BUILD).replace("xmlns=", "xmlns:c=");
    let text = text.replace('<', "<c:").replace("<c:/", "</c:").replace("<c:?", "<?");
    assert_boxes(&load(archive(&[(ROOT, text.as_bytes())])), &[box_at(0.0)]);
}

#[test]
fn a_child_models_build_is_ignored() {
    let root = model(&group(r#"id="1""#, &[r#"p:path="/o.model" objectid="2""#]), BUILD);
    let child = model(&tetrahedron(r#"id="2""#), r#"<item p:path="/gone.model" objectid="x"/>"#);
    assert_boxes(
        &load(archive(&[(ROOT, root.as_bytes()), ("o.model", child.as_bytes())])),
        &[box_at(0.0)],
    );
}

#[test]
fn a_fault_outside_the_geometry_is_a_warning() {
    let plain = tetrahedron(r#"id="1""#);
    for (resources, words) in [
        (tetrahedron(r#"id="1" pid="4""#), "the id 4"),
        (tetrahedron(r#"id="1" pid="red""#), "\"red\""),
        (object(r#"id="1""#, &[r#"pid="2" p1="-1""#; 4]), "\"-1\""),
        (format!(r#"<basematerials id="red"/>{plain}"#), "\"red\""),
        (format!(r#"<metadata name="Title">nuts & <bolts></metadata>{plain}"#), "\"Title\""),
    ] {
        assert_boxes(
            &Folder::new().load_warned("a.3mf", file(&resources, BUILD), &[words]),
            &[box_at(0.0)],
        );
    }
}

#[test]
fn a_colour_that_is_none_keeps_its_place_in_its_group() {
    let colors = r##"<m:colorgroup id="5"><m:color color="nope"/><m:color color="#FF0000"/></m:colorgroup>"##;
    let mesh = object(r#"id="1" pid="5" pindex="1""#, &["", "", "", r#"p1="0""#]);
    let parts =
        Folder::new().load_warned("a.3mf", file(&[colors, &mesh].concat(), BUILD), &["\"nope\""]);
    assert_near(parts[0].material.color, [1.0, 0.0, 0.0, 1.0]);
}
