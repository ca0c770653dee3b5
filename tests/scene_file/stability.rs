//! What stored scenes and editors depend on.

use pelure::glam::{DVec2, DVec3, Vec2, Vec3, Vec4};
use pelure::{
    AlphaTest, Blend, BlendEquation, BlendFactor, BlendOp, ColorSpace, Compare, Cull, Filter,
    Highlight, Interpolation, Light, Loaded, Method, NormalWeights, Primitives, Projection, Region,
    Sampler, Section, Shading, Show,
};

fn frozen(name: &str) -> Loaded {
    let loaded = pelure::load(format!("tests/scene_file/version_1/{name}.toml")).unwrap();
    assert_eq!(loaded.warnings, [""; 0]);
    loaded
}

#[test]
fn version_1_settings_keep_their_meaning() {
    let Loaded { scene, tolerance, .. } = frozen("every-key");
    let (image, layers) = (scene.image, scene.transparency);
    assert_eq!((image.size, image.antialias), ([64, 48], 3));
    assert_eq!((image.color_space, image.show), (ColorSpace::Raw, Show::Depth));
    assert!(image.background.abs_diff_eq(Vec4::new(0.2, 0.4, 0.6, 128.0 / 255.0), 1e-7));
    assert_eq!((layers.method, layers.max_layers), (Method::DualPeel, Some(7)));
    assert_eq!((layers.skip_layers, layers.only_layer), (1, Some(2)));
    assert_eq!(scene.section, Some(Section::new(DVec3::Z * 4.0, DVec3::Z)));
    assert_eq!((tolerance.levels, tolerance.max_spot, tolerance.max_strays), (5, 30, 1.5));
    assert_eq!(tolerance.ignore, [Region { x: 1, y: 2, width: 3, height: 4 }]);
    let lights = [
        Light::Ambient { color: Vec3::new(0.1, 0.2, 0.3) },
        Light::Directional { color: Vec3::X, direction: DVec3::NEG_Y },
        Light::Point { color: Vec3::ONE, position: DVec3::new(3.0, 4.0, 5.0) },
    ];
    assert_eq!(scene.lights, lights);
}

#[test]
fn version_1_cameras_keep_their_meaning() {
    let camera = frozen("every-key").scene.camera;
    assert_eq!((camera.eye, camera.at), (Some(DVec3::new(1.0, 2.0, 8.0)), Some(DVec3::Y)));
    assert_eq!((camera.up, camera.near, camera.far), (DVec3::Z, Some(0.5), Some(50.0)));
    for (name, projection) in [
        ("every-key", Projection::Oblique { height: Some(6.0), shear: DVec2::new(0.25, -0.5) }),
        ("perspective", Projection::Perspective { fovy: 45.0 }),
        ("frustum", Projection::Frustum { window: [-1.0, 2.0, -3.0, 4.0] }),
        ("orthographic", Projection::Orthographic { height: Some(2.0) }),
    ] {
        assert_eq!(frozen(name).scene.camera.projection, projection);
    }
}

#[test]
fn version_1_geometry_keeps_its_meaning() {
    let loaded = frozen("every-key");
    assert_eq!(crate::names(&loaded), ["pane", "object 2", "object 3", "lid", "base"]);
    let [pane, line, point, lid, base] = &loaded.scene.parts[..] else { unreachable!() };
    // Scaled to (2, 3, 4), turned to (-3, 2, 4), and then moved.
    let corner = pane.world_from_model.transform_point3(DVec3::ONE);
    assert!(corner.abs_diff_eq(DVec3::new(7.0, 22.0, 34.0), 1e-12), "{corner}");
    assert_eq!(pane.mesh.positions, [DVec3::ZERO, DVec3::X, DVec3::Y]);
    assert_eq!(pane.mesh.primitives, Primitives::Triangles(vec![[2, 0, 1]]));
    assert_eq!(pane.mesh.normals, [Vec3::Z, Vec3::Y, Vec3::X]);
    let colors = [[1.0, 0.0, 0.0, 1.0], [0.0, 1.0, 0.0, 0.5], [0.0, 0.0, 1.0, 1.0]];
    assert_eq!(pane.mesh.colors, colors.map(Vec4::from));
    assert_eq!(pane.mesh.uvs, [Vec2::ZERO, Vec2::X, Vec2::Y]);
    assert_eq!(line.mesh.primitives, Primitives::Lines(vec![[1, 0]]));
    assert_eq!(point.mesh.primitives, Primitives::Points(vec![1]));
    assert_eq!((lid.groups[0].as_str(), lid.visible, base.visible), ("box", false, true));
    assert_eq!(base.bounds().unwrap().max, DVec3::new(4.0, 4.0, 0.0));
    let smoothing = base.mesh.smoothing;
    assert_eq!((smoothing.weights, smoothing.crease_angle), (NormalWeights::Area, 60.0));
}

#[test]
fn version_1_materials_keep_their_meaning() {
    let parts = frozen("every-key").scene.parts;
    let [pane, line, point, _, base] = std::array::from_fn(|i| &parts[i].material);
    assert_eq!((pane.color, pane.opacity), (Vec4::new(0.5, 0.25, 1.0, 0.75), 0.5));
    assert_eq!((pane.shading, pane.highlight), (Shading::Pbr, Highlight::Blinn));
    assert_eq!((pane.specular, pane.shininess), (Vec3::new(0.5, 0.5, 0.25), 8.0));
    assert_eq!((pane.metallic, pane.roughness, pane.emissive), (0.25, 0.75, Vec3::Y / 8.0));
    assert_eq!(pane.interpolation, Interpolation::Noperspective);
    assert_eq!((pane.cull, pane.depth_test), (Some(Cull::Front), false));
    assert_eq!(pane.alpha_test, Some(AlphaTest { func: Compare::GreaterEqual, reference: 0.25 }));
    let map = pane.texture.as_ref().unwrap();
    assert_eq!(map.texture.texels(), [[10, 20, 30, 255]]);
    assert_eq!(map.sampler, Sampler::new(Filter::Nearest));
    let blend = pane.blend.unwrap();
    let (src, dst) = (BlendFactor::ConstantAlpha, BlendFactor::OneMinusDstColor);
    assert_eq!(blend.color, BlendEquation::new(BlendOp::ReverseSubtract, src, dst));
    assert_eq!((blend.alpha.op, blend.constant), (BlendOp::Max, Vec4::new(0.0, 0.25, 0.5, 1.0)));
    assert_eq!((line.line_width, line.blend), (4.0, Some(Blend::MULTIPLY)));
    assert_eq!(point.point_size, 9.0);
    assert_eq!((base.opacity, base.color), (0.25, Vec4::new(0.0, 1.0, 0.0, 1.0)));
    assert_eq!(base.shading, Shading::Flat);
}

#[test]
fn the_stored_schema_is_current() {
    let [stored, current] = [include_str!("../../docs/scene.schema.json"), &pelure::scene_schema()]
        .map(|text| serde_json::from_str::<serde_json::Value>(text).unwrap());
    assert!(stored == current, "run `pelure schema > docs/scene.schema.json`");
}

#[test]
fn the_schema_describes_every_key_and_the_reference_names_it() {
    let schema: serde_json::Value = serde_json::from_str(&pelure::scene_schema()).unwrap();
    let reference = include_str!("../../docs/scene-file.md");
    let definitions = schema["definitions"].as_object().unwrap().values();
    let tables = definitions.chain([&schema]).filter(|it| it["properties"].is_object());
    let mut count = 0;
    for table in tables {
        assert_eq!(table["additionalProperties"], false);
        for (key, property) in table["properties"].as_object().unwrap() {
            let is_described = property["description"].is_string();
            assert!(is_described || property.to_string().contains("$ref"), "{key}");
            let forms = [format!("`{key}`"), format!("{key}]")];
            assert!(forms.iter().any(|form| reference.contains(form)), "{key} is not in the docs");
            count += 1;
        }
    }
    assert!(count > 80, "{count}");
    assert!(!schema.to_string().contains("null"), "TOML has no null");
}

#[test]
fn the_reference_s_examples_load() {
    let blocks = include_str!("../../docs/scene-file.md").split("```toml").skip(1);
    let examples: Vec<_> = blocks.map(|block| block.split("```").next().unwrap()).collect();
    assert!(examples.len() >= 2);
    let folder = crate::Folder::new();
    std::fs::copy(folder.path("pair.obj"), folder.path("pump.obj")).unwrap();
    for example in examples {
        pelure::load(folder.write("example.toml", example)).unwrap();
    }
}
