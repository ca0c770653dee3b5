//! An application draws a rod of its own, and has pelure lay a glass gearbox into the same picture.
//! The rod runs through the gearbox: it hides what is behind it, and shows through what is in front.
//!
//! `cargo run --example embedding [PICTURE.png]`

use pelure::glam::dcamera::rh::{proj::directx, view};
use pelure::glam::{DMat4, DVec3};
use pelure::wgpu::util::DeviceExt;
use pelure::wgpu::{self, TextureFormat, TextureUsages};
use pelure::{Matrices, Picture, Renderer, Target};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const SIZE: [u32; 2] = [640, 360];
const COLOR: TextureFormat = TextureFormat::Rgba8UnormSrgb;
const DEPTH: TextureFormat = TextureFormat::Depth32Float;
/// A striped rod along x from -1 to 1, as one strip of triangles.
const ROD: &str = "
@group(0) @binding(0) var<uniform> clip_from_rod: mat4x4f;

struct Varyings {
    @builtin(position) position: vec4f,
    @location(0) on_rod: vec3f,
}

@vertex
fn vertex(@builtin(vertex_index) index: u32) -> Varyings {
    let angle = radians(f32(index / 2u) * 15.0);
    let on_rod = vec3(f32(index % 2u) * 2.0 - 1.0, cos(angle), sin(angle));
    return Varyings(clip_from_rod * vec4(on_rod * vec3(1.0, 0.04, 0.04), 1.0), on_rod);
}

@fragment
fn fragment(in: Varyings) -> @location(0) vec4f {
    let stripe = select(vec3(1.0, 0.1, 0.0), vec3(1.0), fract(in.on_rod.x * 8.0) < 0.5);
    return vec4(stripe * (0.6 + 0.4 * in.on_rod.y), 1.0);
}";

fn main() -> Result<()> {
    let instance = wgpu::Instance::default();
    let adapter = pollster::block_on(instance.request_adapter(&Default::default()))?;
    let (device, queue) =
        pollster::block_on(adapter.request_device(&Renderer::device_descriptor(&adapter)))?;
    // A window's surface texture would serve as well.
    let color = texture(&device, COLOR, TextureUsages::COPY_SRC);
    let depth = texture(&device, DEPTH, TextureUsages::TEXTURE_BINDING);
    let rod = rod_pipeline(&device);

    let mut scene = pelure::load("assets/gearbox.glb")?.scene;
    scene.image.size = SIZE;
    scene.multiply_opacity(0.5);
    let bounds = scene.bounds().ok_or("the model is empty")?;
    let (middle, reach) = (bounds.center(), bounds.size().length());
    let world_from_rod =
        DMat4::from_translation(middle) * DMat4::from_scale(DVec3::splat(0.7 * reach));

    let mut renderer = Renderer::from_device(&adapter, &device, &queue)?;
    for frame in 0..4 {
        let eye = middle + DVec3::new(0.0, 0.5, 1.3).rotate_y(0.2 * f64::from(frame)) * reach;
        let aspect = f64::from(SIZE[0]) / f64::from(SIZE[1]);
        let matrices = Matrices {
            view_from_world: view::look_at_mat4(eye, middle, DVec3::Y),
            clip_from_view: directx::perspective_infinite_reverse(0.6, aspect, 0.01 * reach),
        };
        let clip_from_rod = matrices.clip_from_view * matrices.view_from_world * world_from_rod;
        queue.submit([draw_rod(&device, &rod, clip_from_rod, &color, &depth)]);

        // The meshes stay on the device, so a frame uploads little more than matrices.
        let mut target = Target::new(&color);
        (target.matrices, target.depth) = (Some(matrices), Some(&depth));
        let report = renderer.draw_into(&scene, &target)?;
        println!("frame {frame}: by {}, exact: {}", report.method, report.exact);
    }
    if let Some(path) = std::env::args_os().nth(1) {
        read_back(&device, &queue, color.texture())?.save(path)?;
    }
    Ok(())
}

fn texture(
    device: &wgpu::Device,
    format: TextureFormat,
    usage: TextureUsages,
) -> wgpu::TextureView {
    let texture = device.create_texture(&wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d { width: SIZE[0], height: SIZE[1], depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage: usage | TextureUsages::RENDER_ATTACHMENT,
        view_formats: &[],
    });
    texture.create_view(&Default::default())
}

fn rod_pipeline(device: &wgpu::Device) -> wgpu::RenderPipeline {
    let source = wgpu::ShaderSource::Wgsl(ROD.into());
    let module = &device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source });
    device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: Some("rod"),
        layout: None,
        vertex: wgpu::VertexState {
            module,
            entry_point: None,
            compilation_options: Default::default(),
            buffers: &[],
        },
        primitive: wgpu::PrimitiveState {
            topology: wgpu::PrimitiveTopology::TriangleStrip,
            ..Default::default()
        },
        depth_stencil: Some(wgpu::DepthStencilState {
            format: DEPTH,
            depth_write_enabled: Some(true),
            depth_compare: Some(wgpu::CompareFunction::Greater),
            stencil: Default::default(),
            bias: Default::default(),
        }),
        multisample: Default::default(),
        fragment: Some(wgpu::FragmentState {
            module,
            entry_point: None,
            compilation_options: Default::default(),
            targets: &[Some(COLOR.into())],
        }),
        multiview_mask: None,
        cache: None,
    })
}

/// Clears the picture, and draws the rod with reversed depth.
fn draw_rod(
    device: &wgpu::Device,
    pipeline: &wgpu::RenderPipeline,
    clip_from_rod: DMat4,
    color: &wgpu::TextureView,
    depth: &wgpu::TextureView,
) -> wgpu::CommandBuffer {
    let uniform = device.create_buffer_init(&wgpu::util::BufferInitDescriptor {
        label: None,
        contents: bytemuck::bytes_of(&clip_from_rod.as_mat4()),
        usage: wgpu::BufferUsages::UNIFORM,
    });
    let group = device.create_bind_group(&wgpu::BindGroupDescriptor {
        label: None,
        layout: &pipeline.get_bind_group_layout(0),
        entries: &[wgpu::BindGroupEntry { binding: 0, resource: uniform.as_entire_binding() }],
    });
    let (sky, store) = (wgpu::Color { r: 0.6, g: 0.7, b: 0.8, a: 1.0 }, wgpu::StoreOp::Store);
    let mut encoder = device.create_command_encoder(&Default::default());
    let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        color_attachments: &[Some(wgpu::RenderPassColorAttachment {
            view: color,
            depth_slice: None,
            resolve_target: None,
            ops: wgpu::Operations { load: wgpu::LoadOp::Clear(sky), store },
        })],
        depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
            view: depth,
            depth_ops: Some(wgpu::Operations { load: wgpu::LoadOp::Clear(0.0), store }),
            stencil_ops: None,
        }),
        ..Default::default()
    });
    pass.set_pipeline(pipeline);
    pass.set_bind_group(0, &group, &[]);
    pass.draw(0..50, 0..1);
    drop(pass);
    encoder.finish()
}

/// A row of 640 texels is a multiple of 256 bytes, so it needs no padding.
fn read_back(
    device: &wgpu::Device,
    queue: &wgpu::Queue,
    texture: &wgpu::Texture,
) -> Result<Picture> {
    let buffer = device.create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size: (SIZE[0] * SIZE[1] * 4).into(),
        usage: wgpu::BufferUsages::COPY_DST | wgpu::BufferUsages::MAP_READ,
        mapped_at_creation: false,
    });
    let layout =
        wgpu::TexelCopyBufferLayout { bytes_per_row: Some(SIZE[0] * 4), ..Default::default() };
    let mut encoder = device.create_command_encoder(&Default::default());
    let destination = wgpu::TexelCopyBufferInfo { buffer: &buffer, layout };
    encoder.copy_texture_to_buffer(texture.as_image_copy(), destination, texture.size());
    queue.submit([encoder.finish()]);
    buffer.map_async(wgpu::MapMode::Read, .., |_| ());
    device.poll(wgpu::PollType::wait_indefinitely())?;
    Ok(Picture::new(SIZE, buffer.get_mapped_range(..)?.as_chunks().0.to_vec())?)
}
