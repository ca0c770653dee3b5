//! Containers, accessors, primitive modes, morph targets and skins.

use pelure::Primitives::{Lines, Points, Triangles};
use pelure::glam::{Mat4, Vec3};
use serde_json::json;

use super::{F32, Gltf, I8, I16, TRIANGLE, U8};
use crate::support::{Folder, assert_near, corners, floats, utf16};

#[test]
fn the_content_tells_the_container() {
    let gltf = Gltf::triangle();
    let pretty = gltf.text().replace(",\"", ",\r\n\t\"").replace("\"count\":3", "\"count\":3.0");
    let padded = [gltf.glb(), vec![0; 5]].concat();
    for bytes in [padded, utf16(&pretty), format!("\u{feff}{pretty}").into()] {
        for name in ["a.gltf", "a.GLB"] {
            assert_eq!(corners(&Folder::new().load(name, &bytes)), TRIANGLE);
        }
    }
}

#[test]
fn a_buffer_is_found_however_its_uri_is_written_and_only_if_it_is_needed() {
    for uri in ["data/100%25%20%C3%A9.bin", "data/100% é.bin", ".\\Data\\100% é.BIN"] {
        let mut gltf = Gltf::triangle();
        gltf.json["buffers"] = json!([{ "uri": uri }, { "uri": "animations.bin" }]);
        let folder = Folder::new().with("data/100% é.bin", &gltf.buffer);
        let loaded = folder.try_load("a.gltf", gltf.text()).unwrap();
        assert_eq!(corners(&loaded.scene.parts), TRIANGLE);
        assert!(loaded.files[1].ends_with("data/100% é.bin"));
    }
}

#[test]
fn every_mode_becomes_a_plain_list() {
    for (mode, expected) in [
        (0, Points(vec![0, 1, 2, 3, 4])),
        (1, Lines(vec![[0, 1], [2, 3]])),
        (2, Lines(vec![[0, 1], [1, 2], [2, 3], [3, 4], [4, 0]])),
        (3, Lines(vec![[0, 1], [1, 2], [2, 3], [3, 4]])),
        (4, Triangles(vec![[0, 1, 2]])),
        (5, Triangles(vec![[0, 1, 2], [1, 3, 2], [2, 3, 4]])),
        (6, Triangles(vec![[1, 2, 0], [2, 3, 0], [3, 4, 0]])),
    ] {
        let mut gltf = Gltf::with_positions(&[0.0; 15]);
        gltf.primitive()["mode"] = mode.into();
        assert_eq!(gltf.load()[0].mesh.primitives, expected, "mode {mode}");
    }
}

#[test]
fn faces_with_no_normals_are_flat() {
    let mesh = &Gltf::triangle().load()[0].mesh;
    assert_eq!((mesh.normals.len(), mesh.smoothing.crease_angle), (0, 0.0));
}

#[test]
fn a_primitive_keeps_only_the_vertices_that_it_uses_of_a_shared_list() {
    let mut gltf = Gltf::with_positions(&(0..30).map(|x| x as f32).collect::<Vec<_>>());
    gltf.primitive()["indices"] = gltf.accessor("SCALAR", U8, &[9, 2, 5]).into();
    let parts = gltf.load();
    assert_eq!(corners(&parts), [[27.0, 28.0, 29.0], [6.0, 7.0, 8.0], [15.0, 16.0, 17.0]]);
    assert_eq!(parts[0].mesh.positions.len(), 3);
}

#[test]
fn accessors_may_be_interleaved() {
    let mut gltf = Gltf::triangle();
    let rows = [
        [0.5, 0.0, 0.0, 0.0, 0.0, 0.0],
        [0.5, 0.0, 0.0, 1.0, 0.0, 0.0],
        [0.0, 0.0, 0.25, 0.0, 1.0, 0.0],
    ];
    let view = gltf.view(&floats(rows.as_flattened()));
    gltf.json["bufferViews"][view]["byteStride"] = 24.into();
    let at = |offset| json!({ "bufferView": view, "byteOffset": offset, "type": "VEC3", "componentType": F32, "count": 3 });
    gltf.json["accessors"] = json!([at(12), at(0)]);
    gltf.primitive()["attributes"]["COLOR_0"] = 1.into();
    let parts = gltf.load();
    assert_eq!(corners(&parts), TRIANGLE);
    assert_near(parts[0].mesh.colors[2], [0.0, 0.0, 0.25, 1.0]);
}

#[test]
fn sparse_values_replace_a_view_or_zeros() {
    let mut gltf = Gltf::triangle();
    let (indices, values) = (gltf.view(&[2]), gltf.view(&floats(&[7.0, 8.0, 9.0])));
    gltf.json["accessors"][0]["sparse"] = json!({
        "count": 1,
        "indices": { "bufferView": indices, "componentType": U8 },
        "values": { "bufferView": values },
    });
    assert_eq!(corners(&gltf.load()), [[0.0; 3], [1.0, 0.0, 0.0], [7.0, 8.0, 9.0]]);
    gltf.json["accessors"][0].as_object_mut().unwrap().remove("bufferView");
    assert_eq!(corners(&gltf.load()), [[0.0; 3], [0.0; 3], [7.0, 8.0, 9.0]]);
}

#[test]
fn quantised_attributes_are_scaled_if_they_are_normalised() {
    let mut gltf = Gltf::triangle();
    gltf.require("KHR_mesh_quantization");
    gltf.attribute(
        "POSITION",
        "VEC3",
        I16,
        &[-300_i16, 2, 0].map(i16::to_le_bytes).concat().repeat(3),
    );
    gltf.attribute("NORMAL", "VEC3", I8, &[0, 0x80, 0].repeat(3))["normalized"] = true.into();
    gltf.attribute("TEXCOORD_0", "VEC2", U8, &[51, 255].repeat(3))["normalized"] = true.into();
    gltf.attribute("COLOR_0", "VEC4", U8, &[51, 0, 255, 102].repeat(3))["normalized"] = true.into();
    let parts = gltf.load();
    assert_eq!(corners(&parts)[0], [-300.0, 2.0, 0.0]);
    assert_near(parts[0].mesh.normals[0], [0.0, -1.0, 0.0]);
    assert_near(parts[0].mesh.uvs[0], [0.2, 1.0]);
    assert_near(parts[0].mesh.colors[0], [0.2, 0.0, 1.0, 0.4]);
}

#[test]
fn morph_targets_take_the_nodes_weights_or_else_the_meshs() {
    let mut gltf = Gltf::triangle();
    let [up, out] = [[0.0, 2.0, 0.0], [0.0, 0.0, 4.0]]
        .map(|shift| gltf.accessor("VEC3", F32, &floats(&shift.repeat(3))));
    gltf.primitive()["targets"] = json!([{ "POSITION": up }, { "POSITION": out }]);
    assert_eq!(corners(&gltf.load()), TRIANGLE);
    gltf.json["meshes"][0]["weights"] = json!([0.5, 0.25]);
    gltf.json["nodes"] = json!([{ "mesh": 0, "children": [1] }, { "mesh": 0, "weights": [0, -1] }]);
    let corners = corners(&gltf.load());
    assert_eq!([corners[0], corners[3]], [[0.0, 1.0, 1.0], [0.0, 0.0, -4.0]]);
}

#[test]
fn a_skin_follows_its_joints_and_not_its_node() {
    let mut gltf = Gltf::triangle();
    gltf.attribute("NORMAL", "VEC3", F32, &floats(&[1.0, 0.0, 0.0].repeat(3)));
    gltf.attribute("JOINTS_0", "VEC4", U8, &[0, 1, 9, 9].repeat(3));
    let weights = [[1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0], [0.5, 0.5, 0.0, 0.0]];
    gltf.attribute("WEIGHTS_0", "VEC4", F32, &floats(weights.as_flattened()));
    let binds = [Mat4::IDENTITY, Mat4::from_translation(Vec3::X)].map(|m| m.to_cols_array());
    let binds = gltf.accessor("MAT4", F32, &floats(binds.as_flattened()));
    gltf.json["skins"] = json!([{ "joints": [1, 2], "inverseBindMatrices": binds }]);
    // The second joint is a half turn about z, on top of the first one's shift.
    gltf.json["nodes"] = json!([
        { "mesh": 0, "skin": 0, "translation": [100, 0, 0] },
        { "translation": [0, 0, 5], "children": [2] },
        { "rotation": [0, 0, 1, 0] },
    ]);
    let parts = gltf.load();
    assert_eq!(corners(&parts), [[0.0, 0.0, 5.0], [-2.0, 0.0, 5.0], [-0.5, 0.0, 5.0]]);
    assert_eq!(parts[0].mesh.normals[..2], [Vec3::X, -Vec3::X]);
}

#[test]
fn a_morph_target_may_move_texture_coordinates() {
    let mut gltf = Gltf::triangle();
    gltf.attribute("TEXCOORD_0", "VEC2", F32, &floats(&[0.5; 6]));
    let shifts = gltf.accessor("VEC2", F32, &floats(&[1.0, -1.0].repeat(3)));
    gltf.primitive()["targets"] = json!([{ "TEXCOORD_0": shifts }]);
    gltf.json["meshes"][0]["weights"] = json!([0.25]);
    assert_near(gltf.load()[0].mesh.uvs[2], [0.75, 0.25]);
}
