//! The application's solids and ours hide each other, under its own matrices.

use pelure::glam::dcamera::rh::proj::{self, directx};
use pelure::glam::{DMat4, DVec3};
use pelure::wgpu::{Limits, TextureFormat};
use pelure::{ColorSpace, Error, Method, Output, Scene, Target};

use crate::application::{Application, read, texture};
use crate::support::*;

const PLAIN: [TextureFormat; 2] = [TextureFormat::Rgba8Unorm, TextureFormat::Depth32Float];

fn perspective() -> DMat4 {
    directx::perspective(0.8, 2.0, 1.0, 50.0)
}

fn reversed(clip_from_view: DMat4) -> DMat4 {
    DMat4::from_translation(DVec3::Z)
        * DMat4::from_scale(DVec3::new(1.0, 1.0, -1.0))
        * clip_from_view
}

/// Our panes, in eight columns of the top three rows. The application's green wall is 5 from the
/// eye, in the first six.
const PANES: [(u32, f64, [f32; 4]); 9] = [
    (1, 4.99, [1.0, 0.0, 0.0, 0.5]),
    (2, 5.01, [1.0, 0.0, 0.0, 0.5]),
    (3, 4.98, BLUE),
    (4, 5.01, BLUE),
    (5, 3.0, [1.0, 0.0, 0.0, 0.5]),
    (5, 6.0, [1.0, 1.0, 1.0, 0.5]),
    (5, 4.0, [0.0, 0.0, 1.0, 0.5]),
    (6, 30.0, [1.0, 0.0, 0.0, 0.5]),
    (7, 5.0, BLUE),
];
const COLUMNS: [[u8; 4]; 8] = [
    [0, 255, 0, 255],
    [128, 128, 0, 255],
    [0, 255, 0, 255],
    [0, 0, 255, 255],
    [0, 255, 0, 255],
    [128, 64, 64, 255],
    [128, 0, 51, 255],
    [0, 0, 255, 255],
];

fn panes(application: &Application, width: u32) -> Scene {
    application.scene(PANES.map(|(column, distance, color)| {
        application.pane([column * width, 0, (column + 1) * width, 3], distance, color)
    }))
}

/// The application draws its wall, then pelure `scene`, then the application a white bar along the
/// top row, 4.99 from the eye. Only our solid in the fourth column is in front of that.
/// It gives the method that drew.
#[track_caller]
fn assert_hiding(name: &str, host: &mut Host, application: &Application, scene: &Scene) -> Method {
    let width = scene.image.size[0] / 8;
    application.clear(host);
    application.draw_solid(host, [0, 0, 6 * width, 4], 5.0, GREEN);
    let report = host.renderer.draw_into(scene, &application.target()).unwrap();
    assert_eq!((report.exact, report.warnings), (scene.transparency.method.is_exact(), vec![]));
    application.draw_solid(host, [0, 0, 8 * width, 1], 4.99, [1.0; 4]);
    assert_pixels(name, &read(host, &application.color), |x, y| match (x / width, y) {
        (0..3 | 4.., 0) => [255; 4],
        (0..6, 3) => [0, 255, 0, 255],
        (_, 3) => [0, 0, 102, 255],
        (column, _) => COLUMNS[column as usize],
    });
    report.method
}

#[test]
fn under_every_kind_of_projection_with_ordinary_and_reversed_depth() {
    let mut host = Host::new(Limits::downlevel_defaults());
    for (name, ordinary) in [
        ("perspective", perspective()),
        ("infinite", directx::perspective_infinite(0.8, 2.0, 0.1)),
        ("off centre", directx::frustum(-0.2, 0.9, -0.5, 0.1, 1.0, 50.0)),
        ("orthographic", directx::orthographic(-1.0, 5.0, -2.0, 1.0, 1.0, 50.0)),
        ("from behind the eye", directx::orthographic(-2.0, 2.0, -1.0, 1.0, -50.0, 50.0)),
    ] {
        for (order, matrix) in [("ordinary", ordinary), ("reversed", reversed(ordinary))] {
            // As an application keeps it.
            let application = Application::new(&host, [8, 4], matrix.as_mat4().as_dmat4(), PLAIN);
            let scene = panes(&application, 1);
            assert_hiding(&format!("{name}, {order}"), &mut host, &application, &scene);
        }
    }
}

#[test]
fn by_every_method_that_can_order_the_panes() {
    let mut host = Host::new(Limits::downlevel_defaults());
    let application = Application::new(&host, [8, 4], perspective(), PLAIN);
    for method in EXACT_METHODS.into_iter().chain([Method::Bsp, Method::Sorted]) {
        let scene = by(method, &panes(&application, 1));
        assert_hiding(&method.to_string(), &mut host, &application, &scene);
    }
}

#[test]
fn when_peeling_takes_over_from_a_list_that_is_too_long() {
    let mut host = Host::new(Limits::downlevel_defaults());
    // That holds 1,024 layers.
    host.renderer.set_memory(1);
    let application = Application::new(&host, [8, 4], perspective(), PLAIN);
    let mut scene = panes(&application, 1);
    let faint =
        |it| application.pane([0, 1, 1, 2], 2.0 + f64::from(it) / 1e3, with_alpha(RED, 1e-7));
    scene.parts.extend((0..1030).map(faint));
    assert_eq!(assert_hiding("taken over", &mut host, &application, &scene), Method::Peel);
}

#[test]
fn in_every_depth_format() {
    use TextureFormat::{Depth16Unorm, Depth24Plus, Depth24PlusStencil8, Rgba8Unorm};
    let mut host = Host::new(Limits::downlevel_webgl2_defaults());
    for format in [Depth16Unorm, Depth24Plus, Depth24PlusStencil8] {
        let application = Application::new(&host, [8, 4], perspective(), [Rgba8Unorm, format]);
        assert_hiding(&format!("{format:?}"), &mut host, &application, &panes(&application, 1));
    }
}

#[test]
fn across_tiles_and_with_any_supersampling() {
    let mut host = Host::new(Limits::downlevel_defaults());
    let application = Application::new(&host, [1600, 4], reversed(perspective()), PLAIN);
    let mut scene = panes(&application, 200);
    for antialias in [1, 2, 3] {
        scene.image.antialias = antialias;
        assert_hiding(&format!("antialias {antialias}"), &mut host, &application, &scene);
    }
}

#[test]
fn glass_blends_with_an_srgb_target_in_linear_light() {
    let mut host = Host::new(Limits::downlevel_defaults());
    let formats = [TextureFormat::Rgba8UnormSrgb, TextureFormat::Depth32Float];
    let application = Application::new(&host, [1, 1], perspective(), formats);
    let mut scene = application.scene([application.pane([0, 0, 1, 1], 4.0, with_alpha(RED, 0.5))]);
    scene.image.color_space = ColorSpace::Srgb;
    application.clear(&host);
    application.draw_solid(&host, [0, 0, 1, 1], 5.0, GREEN);
    host.renderer.draw_into(&scene, &application.target()).unwrap();
    assert_pixels("half and half", &read(&host, &application.color), |_, _| [188, 188, 0, 255]);
}

#[test]
fn the_applications_near_and_far_planes_clip() {
    let mut host = Host::new(Limits::downlevel_defaults());
    for matrix in [perspective(), reversed(perspective())] {
        let application = Application::new(&host, [4, 1], matrix, PLAIN);
        let pane =
            |(x, distance)| application.pane([x, 0, x + 1, 1], distance, with_alpha(RED, 0.5));
        let scene = application.scene((0..).zip([0.9, 1.1, 49.0, 51.0]).map(pane));
        application.clear(&host);
        host.renderer.draw_into(&scene, &application.target()).unwrap();
        let expected = |x, _| if x == 1 || x == 2 { [128, 0, 51, 255] } else { [0, 0, 102, 255] };
        assert_pixels("clipped", &read(&host, &application.color), expected);
    }
}

#[test]
fn a_target_that_makes_no_sense_is_refused_by_name() {
    let mut host = Host::new(Limits::downlevel_defaults());
    let application = Application::new(&host, [8, 4], perspective(), PLAIN);
    let scene = panes(&application, 1);
    let small = texture(&host, [4, 4], TextureFormat::Depth32Float);
    let mut refuses = |words: &str, target: Target| match host.renderer.draw_into(&scene, &target) {
        Err(Error::Invalid(message)) => assert!(message.contains(words), "{message}"),
        other => panic!("{words}: {other:?}"),
    };
    let mut targets = [application.target(); 4];
    targets[0].matrices = None;
    targets[1].output = Output::Straight;
    targets[2].depth = Some(&small);
    targets[3].matrices.as_mut().unwrap().view_from_world *= DMat4::from_scale(DVec3::splat(2.0));
    let words = ["`matrices`", "`Straight`", "depth texture is 4x4", "`view_from_world`"];
    words.into_iter().zip(targets).for_each(|(words, target)| refuses(words, target));
    for (words, matrix) in [
        ("`clip_from_view`", DMat4::ZERO),
        ("`clip_from_view`", DMat4::NAN),
        ("y up", proj::vulkan::perspective(0.8, 2.0, 1.0, 50.0)),
        ("right-handed", perspective() * DMat4::from_scale(DVec3::new(1.0, 1.0, -1.0))),
        ("shape", directx::orthographic(-1.0, 1.0, -1.0, 1.0, 1.0, 50.0)),
    ] {
        let mut target = application.target();
        target.matrices.as_mut().unwrap().clip_from_view = matrix;
        refuses(words, target);
    }
}
