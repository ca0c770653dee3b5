//! Broken files, and small ones that ask for too much.

use std::net::TcpListener;

use serde_json::{Value, json};

use super::{F32, Gltf, U8};
use crate::support::{Folder, floats};

#[test]
fn a_bad_value_is_refused_with_its_place() {
    let table: [(&str, Value, &[&str]); 17] = [
        ("/asset", json!({ "version": "2.1", "minVersion": "2.1" }), &["glTF \"2.1\""]),
        ("/asset/version", json!("1.0"), &["version \"1.0\""]),
        ("/scenes/0/nodes/0", json!(7), &["node 7 does not exist"]),
        ("/nodes/0/mesh", json!(7), &["mesh 7 does not exist"]),
        ("/nodes/0/mesh", json!(-1), &["line 1", "-1"]),
        ("/nodes/0", json!({}), &["empty"]),
        ("/nodes/0", json!({ "mesh": 0, "children": [0] }), &["cycle", "node 0"]),
        ("/nodes/0", json!({ "mesh": 0, "scale": [1e300, 1, 1] }), &["node 0", "finite"]),
        ("/meshes/0/primitives/0/attributes/POSITION", json!(7), &["mesh 0", "accessor 7"]),
        (
            "/meshes/0/primitives/0",
            json!({ "attributes": { "POSITION": 0 }, "material": 0 }),
            &["material 0"],
        ),
        (
            "/meshes/0/primitives/0",
            json!({ "attributes": { "POSITION": 0 }, "mode": 9 }),
            &["mode"],
        ),
        ("/accessors/0/count", json!(4), &["accessor 0", "out of range"]),
        ("/accessors/0/count", json!(1e18), &["accessor 0", "out of range"]),
        ("/accessors/0/type", json!("VEC2"), &["POSITION", "2 components"]),
        ("/accessors/0/componentType", json!(1), &["accessor 0", "component type"]),
        ("/bufferViews/0/byteOffset", json!(4), &["buffer view 0", "cut short"]),
        ("/bufferViews/0/buffer", json!(7), &["buffer 7 does not exist"]),
    ];
    for (pointer, value, words) in table {
        let mut gltf = Gltf::triangle();
        *gltf.json.pointer_mut(pointer).unwrap() = value;
        gltf.refuse(words);
    }
}

#[test]
fn bad_vertices_are_refused() {
    let mut gltf = Gltf::triangle();
    gltf.primitive()["indices"] = gltf.accessor("SCALAR", U8, &[0, 1, 3]).into();
    gltf.refuse(&["mesh 0", "index 3"]);
    let mut gltf = Gltf::triangle();
    gltf.attribute("NORMAL", "VEC3", F32, &floats(&[0.0; 6]));
    gltf.refuse(&["NORMAL has 2 elements"]);
    Gltf::with_positions(&[f32::NAN; 9]).refuse(&["vertex 0", "finite"]);
}

#[test]
fn an_unknown_extension_is_refused_by_name_only_if_it_is_required_and_may_change_shapes() {
    let mut gltf = Gltf::triangle();
    gltf.json["extensionsUsed"] = json!(["KHR_materials_sheen", "ACME_folded_meshes"]);
    assert_eq!(gltf.load().len(), 1);
    gltf.require("KHR_materials_sheen");
    assert_eq!(gltf.load_warned(&["KHR_materials_sheen", "not applied"]).len(), 1);
    gltf.require("ACME_folded_meshes");
    gltf.refuse(&["ACME_folded_meshes"]);
}

#[test]
fn nodes_that_no_scene_uses_count_towards_the_limit() {
    let (text, nodes) = (Gltf::triangle().text(), r#""nodes":[{"mesh":0}"#);
    let text = text.replace(nodes, &(nodes.to_owned() + &",{}".repeat(2_000_000)));
    Folder::new().refuse("a.gltf", text, &["2000001 nodes", "limit of 2000000"]);
}

#[test]
fn a_broken_container_is_refused() {
    let (glb, text) = (Gltf::triangle().glb(), Gltf::triangle().text());
    for length in [8, 30, glb.len() - 40, glb.len() - 1] {
        Folder::new().refuse("a.glb", &glb[..length], &["cut short"]);
    }
    Folder::new().refuse("a.glb", [b"glTF\x01", &glb[5..]].concat(), &["version 1"]);
    Folder::new().refuse("a.gltf", &text[..40], &["cut short"]);
    Folder::new().refuse("a.gltf", "{\n\"asset\": {},\n}", &["line 3", "JSON"]);
    Folder::new().refuse("a.gltf", text.replace("base64,", "base64,!"), &["base64"]);
    Folder::new().refuse("a.gltf", format!("{{\"extras\":{}", "[".repeat(100_000)), &["cut short"]);
}

#[test]
fn a_url_is_not_fetched() {
    let server = TcpListener::bind("127.0.0.1:0").unwrap();
    server.set_nonblocking(true).unwrap();
    let url = format!("http://{}/model.bin", server.local_addr().unwrap());
    let mut gltf = Gltf::triangle();
    gltf.json["buffers"][0]["uri"] = url.as_str().into();
    gltf.refuse(&[&url, "network"]);
    assert_eq!(server.accept().unwrap_err().kind(), std::io::ErrorKind::WouldBlock);
}

#[test]
fn a_small_file_cannot_expand_without_bound() {
    let zeros = |count: u64| json!({ "type": "VEC3", "componentType": F32, "count": count });

    let mut doubling = Gltf::triangle();
    let fork = |child| json!({ "children": [child, child] });
    doubling.json["nodes"] = (1..60).map(fork).chain([json!({ "mesh": 0 })]).collect();
    doubling.refuse(&["limit", "nodes"]);

    let mut unbacked = Gltf::triangle();
    unbacked.json["accessors"][0] = zeros(3_000_000_000);
    unbacked.refuse(&["limit"]);

    let mut instanced = Gltf::triangle();
    let instancing =
        json!({ "attributes": { "SCALE": instanced.push("accessors", zeros(1 << 31)) } });
    instanced.json["nodes"][0]["extensions"] = json!({ "EXT_mesh_gpu_instancing": instancing });
    instanced.refuse(&["limit", "parts"]);

    instanced.json["accessors"][1] = zeros(100_000);
    instanced.json["nodes"][0]["name"] = "long".repeat(10_000).into();
    instanced.refuse(&["limit", "expands"]);
}

#[test]
fn a_fault_in_the_json_is_quoted() {
    let text = Gltf::triangle().text().replace("\"mesh\":0", "\"scale\":[NaN,1,1]");
    Folder::new().refuse("a.gltf", text, &["line 1", "\"scale\":[NaN,1,1]"]);
}
