//! An application with a device of its own has pelure draw into its texture, frame after frame.
//!
//! `cargo run --example embedding`

use pelure::glam::DVec3;
use pelure::{Renderer, wgpu};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let instance = wgpu::Instance::default();
    let adapter = pollster::block_on(instance.request_adapter(&Default::default()))?;
    let (device, queue) =
        pollster::block_on(adapter.request_device(&Renderer::device_descriptor(&adapter)))?;

    // A window's surface texture would serve as well.
    let texture = device.create_texture(&wgpu::TextureDescriptor {
        label: Some("viewport"),
        size: wgpu::Extent3d { width: 480, height: 270, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format: wgpu::TextureFormat::Rgba8UnormSrgb,
        usage: wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::TEXTURE_BINDING,
        view_formats: &[],
    });
    let view = texture.create_view(&Default::default());

    let mut scene = pelure::load("assets/gearbox.glb")?.scene;
    scene.image.size = [texture.width(), texture.height()];
    scene.camera = scene.framed_camera();
    let step = DVec3::Y * scene.bounds().ok_or("the model is empty")?.size().y / 50.0;

    let mut renderer = Renderer::from_device(&adapter, &device, &queue)?;
    for frame in 0..6 {
        // The meshes stay on the device: moving the camera and a part uploads only matrices.
        scene.camera.orbit(10.0);
        scene.parts[0].world_from_model.translation += step;
        let report = renderer.draw(&scene, &view)?;
        println!("frame {frame}: by {}, exact: {}", report.method, report.exact);
    }
    Ok(())
}
