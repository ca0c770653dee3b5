//! The table of formats, and the trees that mesh formats give.

use pelure::glam::DVec3;
use pelure::{LoadOptions, MODEL_EXTENSIONS, Unit};
use serde_json::json;

use crate::gltf::Gltf;
use crate::support::{Folder, corners, data, outline};

#[test]
fn each_format_has_its_signature_unit_and_up_axis() {
    let millimetres = (Some(Unit::Millimetre), DVec3::Z);
    let samples = [
        ("inputs/same/obj/clean.obj", (None, DVec3::Y)),
        ("inputs/same/stl/clean.stl", (None, DVec3::Y)),
        ("inputs/same/ply/clean.ply", (None, DVec3::Y)),
        ("inputs/same/metal-is-not-glass/clean.gltf", (Some(Unit::Metre), DVec3::Y)),
        ("compressed/saddle-draco.glb", (Some(Unit::Metre), DVec3::Y)),
        ("../../assets/pump.step", millimetres),
    ];
    let samples = samples.map(|(name, traits)| (name, std::fs::read(data(name)).unwrap(), traits));
    let print = ("print.3mf", crate::threemf::sample(), millimetres);
    let mut by_content = LoadOptions::default();
    by_content.by_content = true;
    for (name, bytes, traits) in samples.into_iter().chain([print]) {
        let names = [name.rsplit('/').next().unwrap(), "upload", "wrong.ply"];
        let folder = names.iter().fold(Folder::new(), |folder, name| folder.with(name, &bytes));
        let [named, nameless, misnamed] = names.map(|name| folder.path(name));
        let expected = corners(&pelure::load(named).unwrap().scene.parts);
        for loaded in [pelure::load(nameless), by_content.load([misnamed])].map(Result::unwrap) {
            assert_eq!((loaded.unit, loaded.scene.camera.up), traits, "{name}");
            assert!(corners(&loaded.scene.parts) == expected, "{name}");
        }
    }
}

#[test]
fn an_unknown_format_is_refused_with_all_that_are_known() {
    assert_eq!(
        MODEL_EXTENSIONS,
        [
            "obj", "stl", "ply", "gltf", "glb", "step", "stp", "stpz", "3mf", "vtk", "vtp", "vtu",
            "vti", "vtr", "vts", "vtm"
        ]
    );
    Folder::new().refuse("a.iges", "text", MODEL_EXTENSIONS);
}

#[test]
fn an_obj_object_is_one_body_in_all_its_materials_and_its_namesake_is_another() {
    let text = "mtllib a.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\n\
        o bolt\nusemtl a\nf 1 2 3\nusemtl b\nf 1 2 3\no nut\nf 1 2 3\no bolt\nf 1 2 3\n";
    let parts = Folder::new().with("a.mtl", "newmtl a\nnewmtl b\n").load("a.obj", text);
    assert_eq!((parts.len(), &*outline(&parts)), (4, "bolt nut bolt"));
}

#[test]
fn a_gltf_node_is_one_body_in_all_its_materials_and_its_namesake_is_another() {
    let mut gltf = Gltf::triangle();
    let primitive = |index| json!({ "attributes": { "POSITION": 0 }, "material": index });
    gltf.json["meshes"][0]["primitives"] = json!([primitive(0), primitive(1)]);
    gltf.json["materials"] = json!([{ "name": "a" }, { "name": "b" }]);
    let bolt = json!({ "name": "bolt", "mesh": 0 });
    let kit = |children| json!({ "name": "kit", "children": children });
    gltf.json["nodes"] = json!([kit(json!([2, 3])), kit(json!([4])), bolt, bolt, bolt]);
    gltf.json["scenes"][0]["nodes"] = json!([0, 1]);
    let parts = Folder::new().load("a.glb", gltf.glb());
    assert_eq!((parts.len(), &*outline(&parts)), (6, "kit(bolt bolt) kit(bolt)"));
}

/// `assets/source/pump.py` says what it holds.
#[test]
fn the_example_pump_has_its_tree_and_every_body_is_closed() {
    let loaded = pelure::load(data("../../assets/pump.step")).unwrap();
    assert_eq!(loaded.warnings, [""; 0]);
    let [bolts, balls] = ["bolt", "ball"].map(|name| [name; 10].join(" "));
    let bearing = format!("bearing(inner ring outer ring {balls})");
    let expected = format!(
        "pump(casing(housing cover bearing frame) rotor(shaft impeller nut) \
         bearings(front {bearing} back {bearing}) bolts({bolts}) base)"
    );
    assert_eq!(outline(&loaded.scene.parts), expected);
    assert!(pelure::measure(&loaded.scene).unwrap().iter().all(|size| size.volume.is_some()));
}
