//! Objects, components, the build, units, and models in several parts.

use std::sync::Arc;

use pelure::Unit;
use pelure::glam::DVec3;

use super::{BUILD, ROOT, archive, box_at, file, group, load, model, tetrahedron};
use crate::support::{Folder, assert_boxes, outline, signed_volume};

#[test]
fn a_lone_object_has_the_files_name_and_stands_on_z_in_millimetres() {
    let unbuilt = tetrahedron(r#"id="1""#) + &tetrahedron(r#"id="2""#);
    let loaded = Folder::new().try_load("clip.3MF", file(&unbuilt, BUILD)).unwrap();
    assert_eq!(outline(&loaded.scene.parts), "clip");
    assert!((signed_volume(&loaded.scene.parts) - 1.0).abs() < 1e-12);
    assert_eq!((loaded.unit, loaded.scene.camera.up), (Some(Unit::Millimetre), DVec3::Z));
}

#[test]
fn components_and_items_multiply_their_transforms_and_share_a_mesh() {
    let moved = r#"objectid="1" transform="1 0 0 0 1 0 0 0 1 5 0 0""#;
    let resources = tetrahedron(r#"id="1" name="nut &amp; bolt""#)
        + &group(r#"id="2" name="pair""#, &[r#"objectid="1""#, moved]);
    // Rows are the images of the axes: x goes to y.
    let build = r#"<item objectid="2"/><item objectid="2" transform="0 1 0 -1 0 0 0 0 1 0 0 9"/>"#;
    let parts = load(file(&resources, build));
    let turned = |y: f64| [[-2.0, y, 9.0], [0.0, y + 1.0, 12.0]];
    assert_boxes(&parts, &[box_at(0.0), box_at(5.0), turned(0.0), turned(5.0)]);
    assert_eq!(outline(&parts), "pair(nut & bolt nut & bolt) pair(nut & bolt nut & bolt)");
    assert!(parts.iter().all(|it| Arc::ptr_eq(&it.mesh, &parts[0].mesh)));
}

#[test]
fn the_unit_scales_vertices_and_translations() {
    let build = r#"<item objectid="1" transform="1 0 0 0 1 0 0 0 1 5 0 0"/>"#;
    for (unit, size) in
        [("micron", 1e-3), ("centimeter", 10.0), ("inch", 25.4), ("foot", 304.8), ("meter", 1e3)]
    {
        let text = model(&tetrahedron(r#"id="1""#), build).replace("millimeter", unit);
        let expected = box_at(5.0).map(|corner| corner.map(|it| it * size));
        assert_boxes(&load(archive(&[(ROOT, text.as_bytes())])), &[expected]);
    }
}

#[test]
fn the_production_extension_reaches_other_parts_with_ids_and_units_of_their_own() {
    let relationships = r#"<Relationships><Relationship Target="/3D/main.model" Id="r"
        Type="http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"/></Relationships>"#;
    let other = r#"objectid="1" p:path="/3D/Objects/Big%20one.model""#;
    let root = model(&group(r#"id="1" name="kit""#, &[other]), &format!("{BUILD}<item {other}/>"));
    let big = model(&tetrahedron(r#"id="1" name="big""#), "").replace("millimeter", "centimeter");
    let parts = load(archive(&[
        ("_rels/.rels", relationships.as_bytes()),
        ("3D/main.model", root.as_bytes()),
        ("3D/objects/big one.model", big.as_bytes()),
    ]));
    assert_eq!(outline(&parts), "kit(big) big");
    assert_boxes(&parts, &[[[0.0; 3], [10.0, 20.0, 30.0]]; 2]);
}

#[test]
fn an_extension_that_would_change_a_shape_is_warned_of() {
    let lattice = tetrahedron(r#"id="1""#).replace("</mesh>", "<b:beamlattice/></mesh>");
    Folder::new().load_warned("a.3mf", file(&lattice, BUILD), &["object 1", "beamlattice"]);
}
