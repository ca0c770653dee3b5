//! Frames that do not wait for the device, and are vouched for later.

use pelure::glam::DVec3;
use pelure::wgpu::{Limits, TextureFormat};
use pelure::{Mesh, Method, Output, Picture, Primitives, Report, Scene, Target};

use crate::application::{read, texture};
use crate::deep_layers::stack;
use crate::support::*;

/// Reading the picture lets the device finish, so the next report tells of this frame.
fn frame(host: &mut Host, scene: &Scene) -> (Report, Picture) {
    let view = texture(host, scene.image.size, TextureFormat::Rgba8Unorm);
    let mut target = Target::new(&view);
    (target.output, target.never_blocks) = (Output::Straight, true);
    let report = host.renderer.draw_into(scene, &target).unwrap();
    assert_eq!((report.waits, report.exact), (0, false));
    (report, read(host, &view))
}

fn verdict(report: &Report) -> Option<(u32, bool)> {
    report.earlier.map(|earlier| (earlier.age, earlier.exact))
}

#[test]
fn the_next_report_says_that_a_frame_was_exact() {
    for (method, layers, adds) in
        [(Method::Auto, 5, false), (Method::Peel, 40, true), (Method::Auto, 600, true)]
    {
        let mut host = Host::new(Limits::downlevel_defaults());
        let (scene, expected) = stack(layers, [9, 5], adds);
        for earlier in [None, Some((1, true)), Some((1, true))] {
            let (report, picture) = frame(&mut host, &by(method, &scene));
            assert_eq!((report.method, verdict(&report)), (Method::ABuffer, earlier));
            assert_pixels(&format!("{layers} layers"), &picture, |_, _| expected);
        }
    }
}

#[test]
fn a_frame_that_lost_layers_is_owned_up_to_and_the_next_has_them() {
    // One mesh, with 50 layers in one corner and one in the other: no guess from its box allows
    // for that.
    let squares = (0..51).map(|layer| {
        let edges = if layer < 50 { [0.0, 0.0, 2.0, 2.0] } else { [62.0, 62.0, 64.0, 64.0] };
        rectangle(edges, f64::from(layer) / 10.0).positions
    });
    let triangles =
        (0..51).flat_map(|it| [[0, 1, 2], [0, 2, 3]].map(|face| face.map(|v| v + 4 * it)));
    let positions: Vec<DVec3> = squares.flatten().collect();
    let mesh = Mesh::new(positions, Primitives::Triangles(triangles.collect()));
    let scene = stage([64, 64], [unlit(mesh, with_alpha(RED, 0.02))]);
    // 255 × (1 - 0.98⁵⁰)
    let all_layers = Some([162, 0, 0, 255]);

    let mut host = Host::new(Limits::downlevel_defaults());
    let frames = [(); 3].map(|()| frame(&mut host, &scene));
    assert_ne!(frames[0].1.pixel(0, 0), all_layers);
    assert_eq!(verdict(&frames[1].0), Some((1, false)));
    assert_eq!(frames[1].1.pixel(0, 0), all_layers);
    assert_eq!(verdict(&frames[2].0), Some((1, true)));
}

#[test]
fn a_frame_in_tiles_and_in_pieces_is_right() {
    let mut host = Host::new(Limits::downlevel_defaults());
    host.renderer.set_memory(1);
    let (mut scene, expected) = stack(20, [1100, 8], true);
    scene.image.antialias = 2;
    for earlier in [None, Some((1, true))] {
        let (report, picture) = frame(&mut host, &scene);
        assert_eq!(verdict(&report), earlier);
        assert_pixels("pieces", &picture, |_, _| expected);
    }
}

#[test]
fn a_frame_with_no_glass_is_exact_and_one_that_drops_layers_is_not() {
    let mut host = Host::new(Limits::downlevel_defaults());
    let solid = stage([4, 4], [sheet([0.0, 0.0, 4.0, 4.0], 0.0, GREEN)]);
    let (mut limited, _) = stack(5, [4, 4], false);
    limited.transparency.max_layers = Some(4);
    let verdicts = [&solid, &limited, &solid].map(|scene| verdict(&frame(&mut host, scene).0));
    assert_eq!(verdicts, [None, Some((1, true)), Some((1, false))]);
}

#[test]
fn with_no_storage_buffers_the_frame_is_sorted_and_says_so() {
    let mut host = Host::new(Limits::downlevel_webgl2_defaults());
    let (scene, expected) = stack(5, [4, 4], false);
    let [_, (report, picture)] = [(); 2].map(|()| frame(&mut host, &by(Method::ABuffer, &scene)));
    assert_eq!((report.method, verdict(&report)), (Method::Sorted, Some((1, false))));
    assert!(matches!(&report.warnings[..], [only] if only.contains("`sorted`")), "{report:?}");
    assert_pixels("sorted", &picture, |_, _| expected);
}
