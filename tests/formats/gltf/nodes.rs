//! The tree of nodes, and instances.

use std::sync::Arc;

use pelure::glam::DVec3;
use serde_json::json;

use super::{F32, Gltf, TRIANGLE};
use crate::support::{corners, floats, names};

#[test]
fn transforms_compose_in_f64() {
    let mut gltf = Gltf::triangle();
    let half = 0.5_f64.sqrt();
    gltf.json["nodes"] = json!([
        { "matrix": [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 5412345.125, 0, 0, 1], "children": [1] },
        { "mesh": 0, "scale": [-2, 1, 1], "rotation": [0, 0, half, half], "translation": [0, 0, 3] },
    ]);
    // (1, 0, 0) is scaled to (-2, 0, 0), turned to (0, -2, 0), then moved twice.
    let corner = DVec3::from(corners(&gltf.load())[1]);
    assert!(corner.abs_diff_eq(DVec3::new(5_412_345.125, -2.0, 3.0), 1e-8), "{corner}");
}

#[test]
fn parts_have_names_and_groups_and_share_their_mesh() {
    let mut gltf = Gltf::triangle();
    assert_eq!(names(&gltf.load()), ["model"]);
    gltf.json["meshes"][0]["name"] = "bolt".into();
    gltf.json["nodes"] = json!([
        { "children": [1] },
        { "name": "engine", "children": [3, 2] },
        { "mesh": 0 },
        { "name": "head", "children": [4] },
        { "name": "head bolt", "mesh": 0 },
    ]);
    let parts = gltf.load();
    assert_eq!(names(&parts), ["head bolt", "bolt"]);
    assert_eq!(parts[0].groups, ["engine", "head"]);
    assert_eq!(parts[1].groups, ["engine"]);
    assert!(Arc::ptr_eq(&parts[0].mesh, &parts[1].mesh));
}

#[test]
fn the_default_scene_is_drawn_or_else_the_first_or_else_everything() {
    let mut gltf = Gltf::triangle();
    gltf.json["nodes"] = json!([{ "name": "a", "mesh": 0 }, { "name": "b", "mesh": 0 }]);
    gltf.json["scenes"] = json!([{ "nodes": [0] }, { "nodes": [1] }]);
    assert_eq!(names(&gltf.load()), ["a"]);
    gltf.json["scene"] = 1.into();
    assert_eq!(names(&gltf.load()), ["b"]);
    gltf.json["scenes"] = json!([]);
    assert_eq!(names(&gltf.load()), ["a", "b"]);
    gltf.json["nodes"] = json!([]);
    assert_eq!(corners(&gltf.load()), TRIANGLE);
}

#[test]
fn gpu_instances_are_placed_within_their_node() {
    let mut gltf = Gltf::triangle();
    gltf.require("EXT_mesh_gpu_instancing");
    let attributes = json!({
        "TRANSLATION": gltf.accessor("VEC3", F32, &floats(&[0.0, 0.0, 0.0, 0.0, 5.0, 0.0])),
        "ROTATION": gltf.accessor("VEC4", F32, &floats(&[0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 1.0, 0.0])),
        "SCALE": gltf.accessor("VEC3", F32, &floats(&[1.0, 1.0, 1.0, 3.0, 3.0, 3.0])),
    });
    let extensions = json!({ "EXT_mesh_gpu_instancing": { "attributes": attributes } });
    gltf.json["nodes"] = json!([{ "mesh": 0, "scale": [2, 2, 2], "extensions": extensions }]);
    let parts = gltf.load();
    assert_eq!([corners(&parts)[1], corners(&parts)[4]], [[2.0, 0.0, 0.0], [-6.0, 10.0, 0.0]]);
    assert!(Arc::ptr_eq(&parts[0].mesh, &parts[1].mesh));
}

#[test]
fn nodes_may_nest_to_the_limit_and_no_deeper() {
    let chain = |depth: usize| {
        let mut gltf = Gltf::triangle();
        let link = |child| json!({ "name": "link", "translation": [1, 0, 0], "children": [child] });
        gltf.json["nodes"] = (1..depth).map(link).chain([json!({ "mesh": 0 })]).collect();
        gltf
    };
    assert_eq!(corners(&chain(10_000).load())[0], [9999.0, 0.0, 0.0]);
    chain(10_001).refuse(&["too deep", "10000"]);
}

#[test]
fn null_is_a_key_left_out() {
    let mut gltf = Gltf::triangle();
    gltf.json["nodes"][0] =
        json!({ "mesh": 0, "children": null, "translation": null, "name": null });
    gltf.primitive()["extensions"] = json!(null);
    gltf.json["accessors"][0]["byteOffset"] = json!(null);
    gltf.json["extensionsRequired"] = json!(null);
    assert_eq!(corners(&gltf.load()), TRIANGLE);
}
