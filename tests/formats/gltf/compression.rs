//! Draco and meshopt.

use pelure::glam::{DVec3, Vec2, Vec4};
use serde_json::json;

use super::{Gltf, TRIANGLE, U16};
use crate::support::{areas, corners, data};

#[test]
fn other_encoders_files_give_the_surface_that_they_were_made_from() {
    for name in ["saddle-draco.glb", "saddle-meshopt.glb"] {
        let parts = pelure::load(data("compressed").join(name)).unwrap().scene.parts;
        let areas = areas(&parts);
        assert_eq!(areas.len(), 32);
        assert!(areas.iter().all(|area| (area.z - 0.5).abs() < 1e-3), "{name}");
        let mesh = &parts[0].mesh;
        for (vertex, &position) in mesh.positions.iter().enumerate() {
            let position = parts[0].world_from_model.transform_point3(position);
            let (x, y) = (position.x.round(), position.y.round());
            assert!(position.abs_diff_eq(DVec3::new(x, y, x * y / 4.0), 1e-3), "{name}");
            let normal = DVec3::new(-y, -x, 4.0).normalize().as_vec3();
            assert!(mesh.normals[vertex].abs_diff_eq(normal, 0.02), "{name}");
            let place = Vec2::new(x as f32, y as f32);
            assert!(mesh.uvs[vertex].abs_diff_eq(place / 4.0, 1e-3), "{name}");
            let color = Vec4::new(place.x * 60.0, place.y * 60.0, 255.0, 255.0) / 255.0;
            assert!(mesh.colors[vertex].abs_diff_eq(color, 1e-6), "{name}");
        }
    }
}

/// A triangle whose indices are the sequence 2, 1, 0, compressed by `extension`.
fn with_packed_indices(extension: &str) -> Gltf {
    let mut gltf = Gltf::triangle();
    gltf.require(extension);
    // By the specification: a header; the zigzag steps 2, -1 and -1, each doubled; and padding.
    let packed = [0xd1, 8, 2, 2, 0, 0, 0, 0];
    let view = gltf.view(&packed);
    let mut source = gltf.json["bufferViews"][view].clone();
    (source["mode"], source["count"], source["byteStride"]) =
        ("INDICES".into(), 3.into(), 2.into());
    gltf.json["bufferViews"][view] =
        json!({ "buffer": 1, "byteLength": 6, "extensions": { extension: source } });
    let accessor =
        json!({ "bufferView": view, "type": "SCALAR", "componentType": U16, "count": 3 });
    gltf.primitive()["indices"] = gltf.push("accessors", accessor).into();
    gltf
}

#[test]
fn meshopt_index_sequences_are_read_under_both_names() {
    for extension in ["EXT_meshopt_compression", "KHR_meshopt_compression"] {
        let [a, b, c] = TRIANGLE;
        assert_eq!(corners(&with_packed_indices(extension).load()), [c, b, a]);
    }
}

#[test]
fn meshopt_views_that_its_decoder_would_abort_on_are_refused() {
    for (mode, count, stride, word) in [
        ("TRIANGLES", 4, 2, "cannot hold"),
        ("INDICES", 3, 3, "cannot hold"),
        ("ATTRIBUTES", 3, 6, "cannot hold"),
        ("ATTRIBUTES", 3, 260, "cannot hold"),
        ("ATTRIBUTES", 3, 12, "damaged"),
        ("ATTRIBUTES", 2_000_000_000, 12, "limit"),
    ] {
        let mut gltf = with_packed_indices("EXT_meshopt_compression");
        let view = &mut gltf.json["bufferViews"][1]["extensions"]["EXT_meshopt_compression"];
        (view["mode"], view["count"], view["byteStride"]) =
            (mode.into(), count.into(), stride.into());
        gltf.refuse(&["buffer view 1", word]);
    }
}

#[test]
fn data_that_is_not_draco_is_refused() {
    let mut gltf = Gltf::triangle();
    let draco = json!({ "bufferView": 0, "attributes": { "POSITION": 0 } });
    gltf.primitive()["extensions"] = json!({ "KHR_draco_mesh_compression": draco });
    gltf.refuse(&["mesh 0", "Draco"]);
}
