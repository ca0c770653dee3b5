//! Materials and textures.

use std::sync::Arc;

use image::ImageFormat;
use pelure::glam::Vec2;
use pelure::{AlphaMode, AlphaTest, Compare, Filter, Material, Shading, UvSet, Wrap};
use serde_json::{Value, json};

use super::{F32, Gltf, U8};
use crate::support::*;

const GLOSSINESS: &str = "KHR_materials_pbrSpecularGlossiness";
const TRANSMISSION: &str = "KHR_materials_transmission";

/// A triangle in `material`, with u along x and v along −y, and a texture for each image.
pub fn document(material: Value, images: &[Vec<u8>]) -> Gltf {
    let mut gltf = Gltf::triangle();
    gltf.attribute("TEXCOORD_0", "VEC2", F32, &floats(&[0.0, 1.0, 1.0, 1.0, 0.0, 0.0]));
    for image in images {
        gltf.texture(image);
    }
    if let Some(extensions) = material["extensions"].as_object() {
        gltf.json["extensionsRequired"] = extensions.keys().cloned().collect();
    }
    gltf.json["materials"] = json!([material]);
    gltf.primitive()["material"] = 0.into();
    gltf
}

fn material(json: Value, images: &[Vec<u8>]) -> Material {
    document(json, images).load().remove(0).material
}

fn textured(texture_use: Value) -> Value {
    json!({ "pbrMetallicRoughness": { "baseColorTexture": texture_use } })
}

#[test]
fn defaults_are_the_specs() {
    let material = material(json!({}), &[]);
    assert_eq!((material.shading, material.alpha_mode), (Shading::Pbr, AlphaMode::Opaque));
    assert_eq!((material.metallic, material.roughness, material.single_sided), (1.0, 1.0, true));
    assert_near(material.color, [1.0; 4]);
}

#[test]
fn factors_are_read_and_clamped() {
    let json = json!({
        "name": "paint",
        "doubleSided": true,
        "pbrMetallicRoughness": { "baseColorFactor": [0.5, 1.5, -1, 0.25], "metallicFactor": 0.25, "roughnessFactor": 9 },
        "emissiveFactor": [0.5, 0, 0],
        "extensions": { "KHR_materials_emissive_strength": { "emissiveStrength": 4 } },
    });
    let material = material(json, &[]);
    assert_near(material.color, [0.5, 1.0, 0.0, 0.25]);
    assert_near(material.emissive, [2.0, 0.0, 0.0]);
    assert_eq!((material.metallic, material.roughness, material.single_sided), (0.25, 1.0, false));
    assert_eq!(material.name, "paint");
}

#[test]
fn alpha_modes_decide_the_kind_of_part() {
    let at_least = |reference| Some(AlphaTest { func: Compare::GreaterEqual, reference });
    for (json, expected) in [
        (json!({ "alphaMode": "OPAQUE", "alphaCutoff": 0.2 }), (AlphaMode::Opaque, None)),
        (json!({ "alphaMode": "MASK" }), (AlphaMode::Opaque, at_least(0.5))),
        (json!({ "alphaMode": "MASK", "alphaCutoff": 0.2 }), (AlphaMode::Opaque, at_least(0.2))),
        (json!({ "alphaMode": "BLEND" }), (AlphaMode::Blend, None)),
    ] {
        let material = material(json, &[]);
        assert_eq!((material.alpha_mode, material.alpha_test), expected);
    }
    let clear = json!({ "alphaMode": "BLEND", "pbrMetallicRoughness": { "baseColorFactor": [1, 1, 1, 0] } });
    document(clear, &[]).load_warned(&["transparent"]);
}

#[test]
fn each_map_has_its_slot_and_an_image_is_decoded_once_if_at_all() {
    let json = json!({
        "pbrMetallicRoughness": { "baseColorTexture": { "index": 0 }, "metallicRoughnessTexture": { "index": 1 } },
        "occlusionTexture": { "index": 1, "strength": 0.5 },
        "normalTexture": { "index": 2, "scale": 2 },
        "emissiveTexture": { "index": 3 },
    });
    let mut images: Vec<_> = (0..4).map(|red| png(&[[red, 0, 0, 255]])).collect();
    images.push(b"unused, and no image".to_vec());
    let m = material(json, &images);
    assert_eq!((m.occlusion_strength, m.normal_scale), (0.5, 2.0));
    let maps = [m.texture, m.metallic_roughness_map, m.occlusion_map, m.normal_map, m.emissive_map];
    let textures = maps.map(|map| map.unwrap().texture);
    assert_eq!(textures.each_ref().map(|texture| texture.texels()[0][0]), [0, 1, 1, 2, 3]);
    assert!(Arc::ptr_eq(&textures[1], &textures[2]));
}

#[test]
fn samplers_are_read() {
    use Filter::{Linear, Nearest};
    for (code, minify, mipmaps) in [
        (9728, Nearest, None),
        (9729, Linear, None),
        (9984, Nearest, Some(Nearest)),
        (9985, Linear, Some(Nearest)),
        (9986, Nearest, Some(Linear)),
        (9987, Linear, Some(Linear)),
    ] {
        let mut gltf = document(textured(json!({ "index": 0 })), &[png(&[RED])]);
        gltf.json["samplers"] =
            json!([{ "minFilter": code, "magFilter": 9728, "wrapS": 33648, "wrapT": 33071 }]);
        gltf.json["textures"][0]["sampler"] = 0.into();
        let sampler = gltf.load()[0].material.texture.as_ref().unwrap().sampler;
        assert_eq!((sampler.minify, sampler.mipmaps, sampler.magnify), (minify, mipmaps, Nearest));
        assert_eq!(sampler.wrap, [Wrap::Mirror, Wrap::Clamp]);
    }
}

#[test]
fn any_two_sets_of_texture_coordinates_can_be_used() {
    let mut json = textured(json!({ "index": 0, "texCoord": 3 }));
    json["emissiveTexture"] = json!({ "index": 0, "texCoord": 2 });
    json["occlusionTexture"] = json!({ "index": 0 });
    let mut gltf = document(json, &[png(&[RED])]);
    gltf.attribute("TEXCOORD_2", "VEC2", F32, &floats(&[0.2; 6]));
    gltf.attribute("TEXCOORD_3", "VEC2", F32, &floats(&[0.3; 6]));
    let part = gltf.load_warned(&["image 0", "third set"]).remove(0);
    assert_eq!(part.material.texture.unwrap().uv_set, UvSet::First);
    assert_eq!(part.material.emissive_map.unwrap().uv_set, UvSet::Second);
    assert_eq!([part.mesh.uvs[0].x, part.mesh.second_uvs[0].x], [0.3, 0.2]);
}

#[test]
fn a_texture_transform_scales_turns_and_shifts() {
    let rotation = std::f64::consts::FRAC_PI_2;
    let transform =
        json!({ "scale": [2, 3], "rotation": rotation, "offset": [0.5, 0], "texCoord": 0 });
    let json =
        json!({ "index": 0, "texCoord": 1, "extensions": { "KHR_texture_transform": transform } });
    let mut gltf = document(textured(json), &[png(&[RED])]);
    gltf.require("KHR_texture_transform");
    let map = gltf.load().remove(0).material.texture.unwrap();
    // (1, 1) is scaled to (2, 3). A quarter turn takes right to up, which is −v: (3, −2).
    assert_near(map.texture_from_uv.transform_point2(Vec2::ONE), [3.5, -2.0]);
    assert_eq!(map.uv_set, UvSet::First);
}

#[test]
fn tangents_are_made_so_that_a_normal_maps_green_points_up_the_image() {
    let mut gltf = document(json!({ "normalTexture": { "index": 0 } }), &[png(&[RED])]);
    // Up the image is +y, which is the normal crossed with the tangent.
    assert_near(gltf.load()[0].mesh.tangents[0], [1.0, 0.0, 0.0, 1.0]);
    gltf.attribute("TEXCOORD_0", "VEC2", F32, &floats(&[1.0, 1.0, 0.0, 1.0, 1.0, 0.0]));
    assert_near(gltf.load()[0].mesh.tangents[0], [-1.0, 0.0, 0.0, -1.0]);
    gltf.attribute("NORMAL", "VEC3", F32, &floats(&[0.0, 0.0, 1.0].repeat(3)));
    gltf.attribute("TANGENT", "VEC4", F32, &floats(&[0.0, 1.0, 0.0, -1.0].repeat(3)));
    assert_near(gltf.load()[0].mesh.tangents[0], [0.0, 1.0, 0.0, -1.0]);
}

/// MikkTSpace alone would take minutes over these.
#[test]
fn a_vertex_of_very_many_faces_gets_the_same_tangents() {
    let mut gltf = document(json!({ "normalTexture": { "index": 0 } }), &[png(&[RED])]);
    gltf.primitive()["indices"] = gltf.accessor("SCALAR", U8, &[0, 1, 2].repeat(100_000)).into();
    assert_near(gltf.load()[0].mesh.tangents[0], [1.0, 0.0, 0.0, 1.0]);
    gltf.attribute("TEXCOORD_0", "VEC2", F32, &floats(&[1.0, 1.0, 0.0, 1.0, 1.0, 0.0]));
    assert_near(gltf.load()[0].mesh.tangents[0], [-1.0, 0.0, 0.0, -1.0]);
}

#[test]
fn an_unlit_material_has_its_base_colour_alone() {
    let json = json!({
        "extensions": { "KHR_materials_unlit": {} },
        "emissiveFactor": [1, 1, 1],
        "normalTexture": { "index": 0 },
    });
    let material = material(json, &[png(&[RED])]);
    assert_eq!((material.shading, material.normal_map), (Shading::Unlit, None));
    assert_near(material.emissive, [0.0; 3]);
}

#[test]
fn specular_glossiness_factors_become_metallic_roughness() {
    // From base colour 0.5 and metalness m: diffuse (1 − specular) = 0.48 (1 − m), specular = 0.04 + 0.46 m.
    for (diffuse, specular, metallic) in
        [(0.5, 0.04, 0.0), (0.24 / 0.73, 0.27, 0.5), (0.0, 0.5, 1.0)]
    {
        let factors = json!({
            "diffuseFactor": [diffuse, diffuse, diffuse, 0.75],
            "specularFactor": [specular, specular, specular],
            "glossinessFactor": 0.75,
        });
        let material = material(json!({ "extensions": { GLOSSINESS: factors } }), &[]);
        assert_near(material.color, [0.5, 0.5, 0.5, 0.75]);
        assert_near([material.metallic, material.roughness], [metallic, 0.25]);
    }
}

#[test]
fn specular_glossiness_textures_are_converted() {
    // Red plastic, whose specular colour 56 is 0.04 in linear light, beside gold.
    let images =
        [png(&[[200, 0, 0, 77], [0, 0, 0, 255]]), png(&[[56, 56, 56, 51], [255, 200, 90, 255]])];
    let maps =
        json!({ "diffuseTexture": { "index": 0 }, "specularGlossinessTexture": { "index": 1 } });
    let material = material(json!({ "extensions": { GLOSSINESS: maps } }), &images);
    assert_eq!(material.texture.unwrap().texture.texels(), [[200, 0, 0, 77], [255, 200, 90, 255]]);
    let finish = material.metallic_roughness_map.unwrap().texture;
    assert_eq!(finish.texels(), [[255, 204, 0, 255], [255, 0, 255, 255]]);
}

#[test]
fn transmission_is_tinted_see_through_glass() {
    let glass = |color: [f32; 4], transmission: Value| {
        let pbr = json!({ "baseColorFactor": color, "metallicFactor": 0 });
        let json =
            json!({ "pbrMetallicRoughness": pbr, "extensions": { TRANSMISSION: transmission } });
        material(json, &[png(&[[0, 0, 0, 255], RED])])
    };
    let opacity =
        |color, factor: f32| glass(color, json!({ "transmissionFactor": factor })).opacity;
    assert_near([0.0, 0.5, 1.0].map(|factor| opacity([1.0; 4], factor)), [1.0, 0.625, 0.25]);
    assert_near([opacity([0.0, 0.0, 0.0, 1.0], 1.0)], [0.6]);
    let mapped =
        glass([1.0; 4], json!({ "transmissionFactor": 1, "transmissionTexture": { "index": 0 } }));
    assert_eq!(mapped.alpha_mode, AlphaMode::Blend);
    assert_eq!(mapped.texture.unwrap().texture.texels(), [[255; 4], [255, 255, 255, 64]]);
}

#[test]
fn metal_lets_no_light_through() {
    let opacity = |metallic: f32| {
        let (pbr, clear) =
            (json!({ "metallicFactor": metallic }), json!({ "transmissionFactor": 1 }));
        let json = json!({ "pbrMetallicRoughness": pbr, "extensions": { TRANSMISSION: clear } });
        material(json, &[]).opacity
    };
    assert_near([0.0, 0.5, 1.0].map(opacity), [0.25, 0.625, 1.0]);
}

#[test]
fn webp_and_ktx2_come_before_the_plain_image() {
    let ktx2 = std::fs::read(data("compressed/quarters-uastc.ktx2")).unwrap();
    let webp = encode(row(&[RED]), ImageFormat::WebP);
    for (extension, image) in [("EXT_texture_webp", webp), ("KHR_texture_basisu", ktx2)] {
        let mut gltf =
            document(textured(json!({ "index": 0 })), &[png(&[GREEN]), image, vec![1, 2]]);
        gltf.require(extension);
        gltf.json["textures"][0]["extensions"] = json!({ extension: { "source": 1 } });
        assert_eq!(texels(&gltf.load()[0])[0], RED);
        gltf.json["textures"][0]["extensions"][extension]["source"] = 2.into();
        assert_eq!(texels(&gltf.load_warned(&["image 2"])[0]), [GREEN]);
    }
}

#[test]
fn a_missing_image_or_set_of_coordinates_is_a_warning() {
    let mut gltf = document(textured(json!({ "index": 0, "texCoord": 1 })), &[png(&[RED])]);
    gltf.load_warned(&["image 0", "no coordinates"]);
    gltf.json["images"][0] = json!({ "uri": "lost.png" });
    assert!(gltf.load_warned(&["lost.png", "not found"])[0].material.texture.is_none());
}
