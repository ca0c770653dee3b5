//! A device that is lost gives an error, and no panic.

use pelure::wgpu::{Limits, TextureFormat};
use pelure::{Error, Target};

use crate::application::texture;
use crate::deep_layers::stack;
use crate::support::*;

#[test]
fn every_way_to_draw_on_a_lost_device_is_an_error_and_a_new_renderer_draws() {
    let mut host = Host::new(Limits::downlevel_defaults());
    let (scene, expected) = stack(5, [4, 4], false);
    let view = texture(&host, scene.image.size, TextureFormat::Rgba8Unorm);
    let mut unwaited = Target::new(&view);
    unwaited.never_blocks = true;
    // This frame's reports are on their way when the device goes.
    host.renderer.draw_into(&scene, &unwaited).unwrap();
    host.device.destroy();
    for method in EXACT_METHODS {
        let scene = by(method, &scene);
        for result in [
            host.renderer.draw_into(&scene, &unwaited),
            host.renderer.render(&scene).map(|rendering| rendering.report),
            host.renderer.draw(&scene, &view),
        ] {
            assert!(matches!(result, Err(Error::Device(_))), "{method}: {result:?}");
        }
    }
    drop(host);
    let picture = draw(&mut Host::new(Limits::downlevel_defaults()).renderer, &scene);
    assert_pixels("anew", &picture, |_, _| expected);
}
