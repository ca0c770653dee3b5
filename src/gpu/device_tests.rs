//! What stays on the device from frame to frame, and what only a real GPU runs.

use std::sync::Arc;
use std::task::{Context, Poll, Waker};

use glam::DVec3;

use super::adapter::{self, Backend};
use super::meshes::Order;
use super::upload::Uploader;
use super::{Destination, Gpu, finish, transparency};
use crate::frame::{Frame, FrameCache};
use crate::picture::Picture;
use crate::scene::{Material, Mesh, Method, Part, Primitives, Scene};

fn gpu() -> Gpu {
    let adapter = adapter::choose(Backend::from_environment().unwrap(), None).unwrap();
    let request = adapter.request_device(&Gpu::device_descriptor(&adapter));
    let (device, queue) = pollster::block_on(request).unwrap();
    super::finish(Some(&device), Gpu::new(&adapter, &device, &queue)).unwrap()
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

/// Touching tetrahedra in a row, each with a mesh of its own, of two materials by turns.
fn distinct_parts(count: u32) -> Scene {
    let mut scene = Scene::new((0..count).map(|number| {
        let corners = [DVec3::ZERO, DVec3::X * 2.0, DVec3::Y, DVec3::Z];
        let place = DVec3::new((number % 50).into(), (number / 50).into(), 0.0);
        let faces = Primitives::Triangles(vec![[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]]);
        let material = Material { shininess: (number % 2) as f32, ..Material::new([0.5; 4]) };
        Part::new("", Mesh::new(corners.map(|it| it + place), faces), material)
    }));
    scene.image.size = [64, 64];
    scene
}

#[test]
fn distinct_see_through_parts_share_buffers_and_take_one_run_of_draws_for_each_material() {
    let (scene, Gpu { mut resources, mut meshes, mut textures, .. }) =
        (distinct_parts(5000), gpu());
    let frame = Frame::new(&scene, &FrameCache::default()).unwrap();
    assert!(!frame.contacts.planes.is_empty());
    let mut uploader = Uploader::new(&frame, &mut resources, &mut meshes, &mut textures);
    let list = transparency::draw_list(Method::ABuffer, &mut uploader);
    assert_eq!((list.instances.len(), list.chunks.len()), (5000, 1));
    assert_eq!(list.draws.chunk_by(|a, b| a.has_state_of(b)).count(), 2);
}

#[test]
fn a_frame_yields_wherever_it_needs_the_device_and_can_be_resumed() {
    let mut scene = crate::load("tests/data/cases/oit-nested-lit.toml").unwrap().scene;
    let mut gpu = gpu();
    for method in [Method::ABuffer, Method::Peel, Method::DualPeel] {
        scene.transparency.method = method;
        let frame = Frame::new(&scene, &FrameCache::default()).unwrap();
        let (device, mut picture) =
            (gpu.device().clone(), Picture::filled(scene.image.size, [0; 4]));
        let mut work = Box::pin(gpu.draw(&frame, Destination::Picture(&mut picture)));
        let mut resume = || work.as_mut().poll(&mut Context::from_waker(Waker::noop()));
        let mut yields = 0;
        let outcome = loop {
            if let Poll::Ready(outcome) = resume() {
                break outcome.unwrap();
            }
            // Only the caller moves the device on.
            assert!(resume().is_pending());
            device.poll(wgpu::PollType::wait_indefinitely()).unwrap();
            yields += 1;
        };
        drop(work);
        assert!(yields >= 2 && yields == outcome.waits, "{method}: {yields}, {outcome:?}");
        assert_eq!(picture, draw(&mut gpu, &frame), "{method}");
    }
}

#[test]
fn a_frame_that_is_given_up_spoils_no_later_one() {
    let scene = crate::load("tests/data/cases/oit-nested-lit.toml").unwrap().scene;
    let (frame, mut gpu) = (Frame::new(&scene, &FrameCache::default()).unwrap(), gpu());
    let first = draw(&mut gpu, &frame);
    let mut picture = first.clone();
    let mut work = Box::pin(gpu.draw(&frame, Destination::Picture(&mut picture)));
    assert!(work.as_mut().poll(&mut Context::from_waker(Waker::noop())).is_pending());
    drop(work);
    assert_eq!(draw(&mut gpu, &frame), first);
}
