//! Devices with few features and low limits.

use pelure::wgpu::Limits;
use pelure::{Method, Texture, TextureMap};

use crate::deep_layers::stack;
use crate::support::*;

#[test]
fn every_case_matches_with_no_optional_feature_and_the_default_limits_of_webgpu() {
    let mut host = Host::new(Limits::default());
    assert!(host.device.features().is_empty());
    let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/cases"));
    let files = files.unwrap().map(|file| file.unwrap().file_name().into_string().unwrap());
    let names: Vec<_> = files.filter_map(|it| it.strip_suffix(".toml").map(String::from)).collect();
    assert_eq!(names.len(), 41);
    for name in names {
        let (scene, expected) = case(&name);
        assert_matches(&name, &draw(&mut host.renderer, &scene), &expected);
        if name.starts_with("oit-") || name.starts_with("contact-") {
            for method in [Method::Peel, Method::DualPeel] {
                let picture = draw(&mut host.renderer, &by(method, &scene));
                assert_matches(&format!("{name} by {method}"), &picture, &expected);
            }
        }
    }
}

#[test]
fn with_no_storage_buffers_peeling_gives_the_right_picture() {
    let mut host = Host::new(Limits::downlevel_webgl2_defaults());
    for name in ["oit-deep", "oit-coincident", "oit-mixed-blends", "oit-layer-limit"] {
        let (scene, expected) = case(name);
        for method in [Method::Auto, Method::DualPeel, Method::ABuffer] {
            let drawn = host.renderer.render(&by(method, &scene)).unwrap();
            assert_matches(name, &drawn.picture, &expected);
            assert_eq!(drawn.report.method, Method::Peel);
            assert_eq!(drawn.report.warnings.is_empty(), method != Method::ABuffer);
        }
    }
}

#[test]
fn with_half_float_targets_the_devices_blend_states_still_clamp() {
    let (scene, expected) = case("blend-states");
    let mut host = Host::new(Limits::downlevel_webgl2_defaults());
    assert_matches(
        "half floats",
        &draw(&mut host.renderer, &by(Method::Sorted, &scene)),
        &expected,
    );
}

fn with_a_pool_of_a_megabyte() -> Host {
    Host::new(Limits { max_storage_buffer_binding_size: 1 << 20, ..Limits::downlevel_defaults() })
}

#[test]
fn a_full_pool_loses_no_fragment() {
    // 1.2 million fragments, where 65,536 fit.
    let (scene, expected) = stack(40, [200, 150], false);
    let drawn = with_a_pool_of_a_megabyte().renderer.render(&scene).unwrap();
    assert_pixels("full pool", &drawn.picture, |_, _| expected);
    assert_eq!((drawn.report.method, drawn.report.layers), (Method::ABuffer, Some(40)));
}

#[test]
fn a_frame_drawn_in_pieces_matches_over_opaque_parts_too() {
    let mut host = with_a_pool_of_a_megabyte();
    for name in ["oit-deep", "oit-antialiased", "oit-touching", "oit-textured"] {
        let (scene, expected) = case(name);
        assert_matches(name, &draw(&mut host.renderer, &scene), &expected);
    }
}

#[test]
fn a_texture_too_large_for_the_device_is_shrunk_with_a_warning() {
    let texels = (0..5000).map(|x| if x < 2500 { [255, 0, 0, 255] } else { [0, 0, 255, 255] });
    let mut part = sheet([0.0, 0.0, 80.0, 1.0], 0.0, [1.0; 4]);
    let texture = Texture::new("banner.png", [5000, 1], texels.collect()).unwrap();
    part.material.texture = Some(TextureMap::new(texture));
    let mut host = Host::new(Limits::downlevel_webgl2_defaults());
    let drawn = host.renderer.render(&stage([80, 1], [part])).unwrap();
    assert_eq!(drawn.picture.pixel(20, 0), Some([255, 0, 0, 255]));
    assert_eq!(drawn.picture.pixel(60, 0), Some([0, 0, 255, 255]));
    assert!(drawn.report.warnings[0].contains("\"banner.png\" is 5000x1"));
}
