//! Materials, from the file to the picture.

use pelure::{Engine, Picture, Renderer, RendererOptions};
use serde_json::{Value, json};

use super::materials::document;
use crate::support::*;

const MAPS: [&str; 5] = [
    "/pbrMetallicRoughness/baseColorTexture",
    "/pbrMetallicRoughness/metallicRoughnessTexture",
    "/normalTexture",
    "/occlusionTexture",
    "/emissiveTexture",
];

fn renderer(engine: Engine) -> Renderer {
    let mut options = RendererOptions::default();
    options.engine = Some(engine);
    Renderer::with_options(&options).unwrap()
}

/// A triangle in `material`, whose textures are stripes along u.
fn picture(material: &Value, renderer: &mut Renderer) -> Picture {
    let images = [
        png(&[[230, 180, 90, 255], [90, 160, 230, 255]]),
        png(&[[0, 120, 255, 255], [0, 220, 0, 255]]),
        png(&[[50, 128, 228, 255], [128, 205, 228, 255]]),
        png(&[[20, 0, 0, 255], [200, 0, 0, 255]]),
        png(&[[120, 0, 0, 255], [0, 90, 0, 255]]),
    ];
    let model = document(material.clone(), &images).glb();
    let mut scene = Folder::new().try_load("a.glb", model).unwrap().scene;
    scene.image.size = [128, 128];
    renderer.render(&scene).unwrap().picture
}

#[test]
fn every_map_shows_and_the_adapter_draws_them_as_the_cpu_does() {
    let turned = json!({ "KHR_texture_transform": { "rotation": 0.5, "scale": [2, 1] } });
    let material = json!({
        "pbrMetallicRoughness": {
            "baseColorTexture": { "index": 0, "extensions": turned },
            "metallicRoughnessTexture": { "index": 1 },
        },
        "normalTexture": { "index": 2, "scale": 0.8 },
        "occlusionTexture": { "index": 3, "strength": 0.9 },
        "emissiveTexture": { "index": 4 },
        "emissiveFactor": [1, 0.5, 1],
    });
    let mut cpu = renderer(Engine::Raster);
    let whole = picture(&material, &mut cpu);
    let wrong = picture(&material, &mut renderer(Engine::Gpu)).share_off_by(&whole, 2);
    assert!(wrong <= 0.002, "{:.2}% of the pixels differ", wrong * 100.0);

    for map in MAPS {
        let mut without = material.clone();
        *without.pointer_mut(map).unwrap() = Value::Null;
        assert!(picture(&without, &mut cpu).share_off_by(&whole, 2) > 0.1, "{map} does not show");
    }
}
