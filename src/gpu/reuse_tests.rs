//! What stays on the device from frame to frame.

use std::sync::Arc;

use super::adapter::{self, Backend};
use super::meshes::Order;
use super::{Destination, Gpu};
use crate::frame::{Frame, FrameCache};
use crate::picture::Picture;
use crate::scene::Scene;

#[test]
fn a_mesh_is_uploaded_again_only_when_it_changes() {
    let adapter = adapter::choose(Backend::from_environment().unwrap(), None).unwrap();
    let request = adapter.request_device(&Gpu::device_descriptor(&adapter));
    let (device, queue) = pollster::block_on(request).unwrap();
    let mut gpu = Gpu::new(&adapter, &device, &queue).unwrap();
    let mut cache = FrameCache::default();
    let mut upload_of = |scene: &Scene| {
        let frame = Frame::new(scene, &mut cache).unwrap();
        let mut picture = Picture::filled(scene.image.size, [0; 4]);
        gpu.draw(&frame, Destination::Picture(&mut picture)).unwrap();
        gpu.meshes.of(&gpu.resources, &frame.items[0], Order::Any)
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
