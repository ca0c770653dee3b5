//! What stays on the device from frame to frame, and what only a real GPU runs.

use std::sync::Arc;

use super::adapter::{self, Backend};
use super::meshes::Order;
use super::{Destination, Gpu, finish};
use crate::frame::{Frame, FrameCache};
use crate::picture::Picture;
use crate::scene::Scene;

fn gpu() -> Gpu {
    let adapter = adapter::choose(Backend::from_environment().unwrap(), None).unwrap();
    let request = adapter.request_device(&Gpu::device_descriptor(&adapter));
    let (device, queue) = pollster::block_on(request).unwrap();
    Gpu::new(&adapter, &device, &queue).unwrap()
}

fn picture_by(gpu: &mut Gpu, scene: &Scene) -> Picture {
    draw(gpu, &Frame::new(scene, &FrameCache::default()).unwrap())
}

fn draw(gpu: &mut Gpu, frame: &Frame) -> Picture {
    let (device, mut picture) =
        (gpu.device().clone(), Picture::filled(frame.scene.image.size, [0; 4]));
    finish(Some(&device), gpu.draw(frame, Destination::Picture(&mut picture))).unwrap();
    picture
}

#[test]
fn the_shaders_for_hardware_draw_what_those_for_software_draw() {
    let mut gpus = [false, true].map(|is_software| {
        let mut gpu = gpu();
        gpu.resources.caps.is_software = is_software;
        gpu
    });
    for name in
        ["tests/data/cases/oit-nested-lit", "tests/data/cases/oit-antialiased", "assets/scenes/pbr"]
    {
        let mut scene = crate::load(format!("{name}.toml")).unwrap().scene;
        // The rig's lights are grey and directional, so a software adapter copies them.
        scene.lights.clear();
        let [hardware, software] = gpus.each_mut().map(|gpu| picture_by(gpu, &scene));
        assert!(hardware.pixels().iter().any(|it| *it != hardware.pixels()[0]), "{name}");
        assert_eq!(hardware.share_off_by(&software, 1), 0.0, "{name}");
    }
}

#[test]
fn marks_left_by_an_earlier_frame_change_nothing() {
    let mut scene = crate::load("tests/data/cases/oit-nested-lit.toml").unwrap().scene;
    let mut gpu = gpu();
    gpu.resources.caps.is_software = true;
    let first = picture_by(&mut gpu, &scene);
    scene.parts.iter_mut().for_each(|part| part.world_from_model.translation.x += 0.3);
    let moved = picture_by(&mut gpu, &scene);
    assert!(moved.share_off_by(&first, 2) > 0.05);
    scene.parts.iter_mut().for_each(|part| part.world_from_model.translation.x -= 0.3);
    // The mark that the moved parts left comes round again, and then the last before the first.
    for mark in [gpu.resources.list_mark - 1, u8::MAX - 1, u8::MAX] {
        gpu.resources.list_mark = mark;
        assert_eq!(picture_by(&mut gpu, &scene).share_off_by(&first, 0), 0.0, "after {mark}");
    }
}

#[test]
fn a_mesh_is_uploaded_again_only_when_it_changes() {
    let mut gpu = gpu();
    let cache = FrameCache::default();
    let mut upload_of = |scene: &Scene| {
        let frame = Frame::new(scene, &cache).unwrap();
        draw(&mut gpu, &frame);
        gpu.meshes.of(&gpu.resources, &[&frame.items[0]], Order::Any).remove(0)
    };

    let mut scene = crate::load("tests/data/cases/oit-nested-lit.toml").unwrap().scene;
    let first = upload_of(&scene);
    scene.camera.orbit(30.0);
    scene.parts[0].world_from_model.translation.x += 0.1;
    scene.multiply_opacity(0.5);
    assert!(Arc::ptr_eq(&first, &upload_of(&scene)));
    Arc::make_mut(&mut scene.parts[0].mesh).positions[0].x += 0.1;
    assert!(!Arc::ptr_eq(&first, &upload_of(&scene)));
}
