//! An application with a camera, textures and solids of its own.

use pelure::glam::{DAffine3, DMat4, DQuat, DVec2, DVec3};
use pelure::wgpu::{self, TextureFormat, TextureUsages, TextureView};
use pelure::{ColorSpace, Matrices, Mesh, Part, Picture, Primitives, Scene, Target};

use crate::support::{Host, unlit};

/// What its picture starts as.
pub const SKY: [f32; 4] = [0.0, 0.0, 0.4, 1.0];

pub struct Application {
    pub color: TextureView,
    pub depth: TextureView,
    pub matrices: Matrices,
    size: [u32; 2],
}

impl Application {
    /// Its eye is off the origin and turned about every axis.
    pub fn new(
        host: &Host,
        size: [u32; 2],
        clip_from_view: DMat4,
        [color, depth]: [TextureFormat; 2],
    ) -> Self {
        let turn = DQuat::from_scaled_axis(DVec3::new(0.3, -1.1, 0.5));
        let view_from_world = DMat4::from_rotation_translation(turn, DVec3::new(7.0, -2.0, 3.0));
        let [color, depth] = [color, depth].map(|format| texture(host, size, format));
        Self { color, depth, matrices: Matrices { view_from_world, clip_from_view }, size }
    }

    pub fn target(&self) -> Target<'_> {
        let mut target = Target::new(&self.color);
        (target.matrices, target.depth) = (Some(self.matrices), Some(&self.depth));
        target
    }

    /// A scene in raw colour. Its own camera and its white background must not be used.
    pub fn scene(&self, parts: impl IntoIterator<Item = Part>) -> Scene {
        let mut scene = Scene::new(parts);
        (scene.image.size, scene.image.color_space) = (self.size, ColorSpace::Raw);
        scene
    }

    /// A part for pelure, that faces the eye at `distance` and has its `edges` given in pixels.
    pub fn pane(&self, edges: [u32; 4], distance: f64, color: [f32; 4]) -> Part {
        let triangles = Primitives::Triangles(vec![[0, 1, 2], [2, 1, 3]]);
        let mut part = unlit(Mesh::new(self.corners(edges, distance), triangles), color);
        part.world_from_model = DAffine3::from_mat4(self.matrices.view_from_world.inverse());
        part
    }

    /// In view space.
    fn corners(&self, [left, top, right, bottom]: [u32; 4], distance: f64) -> [DVec3; 4] {
        [[left, bottom], [right, bottom], [left, top], [right, top]].map(|pixel| {
            let [pixel, size] = [pixel, self.size].map(|it| DVec2::from(it.map(f64::from)));
            let ndc = (pixel / size * 2.0 - 1.0) * DVec2::new(1.0, -1.0);
            let view_from_clip = self.matrices.clip_from_view.inverse();
            let [a, b] = [0.25, 0.75].map(|depth| view_from_clip.project_point3(ndc.extend(depth)));
            a.lerp(b, (distance + a.z) / (a.z - b.z))
        })
    }

    fn is_reversed(&self) -> bool {
        let depth =
            |distance| self.matrices.clip_from_view.project_point3(DVec3::NEG_Z * distance).z;
        depth(2.0) > depth(3.0)
    }

    fn begin<'a>(
        &self,
        encoder: &'a mut wgpu::CommandEncoder,
        clears: bool,
    ) -> wgpu::RenderPass<'a> {
        fn ops<V>(clears: bool, value: V) -> wgpu::Operations<V> {
            let load = if clears { wgpu::LoadOp::Clear(value) } else { wgpu::LoadOp::Load };
            wgpu::Operations { load, store: wgpu::StoreOp::Store }
        }
        let [r, g, b, a] = SKY.map(f64::from);
        encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: &self.color,
                depth_slice: None,
                resolve_target: None,
                ops: ops(clears, wgpu::Color { r, g, b, a }),
            })],
            depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                view: &self.depth,
                depth_ops: Some(ops(clears, f32::from(!self.is_reversed()))),
                stencil_ops: self
                    .depth
                    .texture()
                    .format()
                    .has_stencil_aspect()
                    .then(|| ops(clears, 0)),
            }),
            ..Default::default()
        })
    }

    pub fn clear(&self, host: &Host) {
        let mut encoder = host.device.create_command_encoder(&Default::default());
        self.begin(&mut encoder, true);
        host.queue.submit([encoder.finish()]);
    }

    /// Draws a solid like a [`Self::pane`], with its own pipeline and the device's depth test.
    pub fn draw_solid(&self, host: &Host, edges: [u32; 4], distance: f64, color: [f32; 4]) {
        let vector = |[x, y, z, w]: [f32; 4]| format!("vec4f({x:?}, {y:?}, {z:?}, {w:?})");
        let project = |it: DVec3| (self.matrices.clip_from_view * it.extend(1.0)).as_vec4().into();
        let corners = self.corners(edges, distance).map(project).map(vector).join(", ");
        let source = format!(
            "@vertex fn vertex(@builtin(vertex_index) index: u32) -> @builtin(position) vec4f {{
                var corners = array({corners});
                return corners[index];
            }}
            @fragment fn fragment() -> @location(0) vec4f {{ return {}; }}",
            vector(color)
        );
        let source = wgpu::ShaderSource::Wgsl(source.into());
        let module =
            &host.device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source });
        let nearer = match self.is_reversed() {
            true => wgpu::CompareFunction::Greater,
            false => wgpu::CompareFunction::Less,
        };
        let pipeline = host.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: None,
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
                format: self.depth.texture().format(),
                depth_write_enabled: Some(true),
                depth_compare: Some(nearer),
                stencil: Default::default(),
                bias: Default::default(),
            }),
            multisample: Default::default(),
            fragment: Some(wgpu::FragmentState {
                module,
                entry_point: None,
                compilation_options: Default::default(),
                targets: &[Some(self.color.texture().format().into())],
            }),
            multiview_mask: None,
            cache: None,
        });
        let mut encoder = host.device.create_command_encoder(&Default::default());
        let mut pass = self.begin(&mut encoder, false);
        pass.set_pipeline(&pipeline);
        pass.draw(0..4, 0..1);
        drop(pass);
        host.queue.submit([encoder.finish()]);
    }
}

pub fn texture(host: &Host, [width, height]: [u32; 2], format: TextureFormat) -> TextureView {
    let read_by = match format.has_depth_aspect() {
        true => TextureUsages::TEXTURE_BINDING,
        false => TextureUsages::COPY_SRC,
    };
    let texture = host.device.create_texture(&wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage: TextureUsages::RENDER_ATTACHMENT | read_by,
        view_formats: &[],
    });
    texture.create_view(&Default::default())
}

/// A texture of four bytes a texel.
pub fn read(host: &Host, view: &TextureView) -> Picture {
    let size = [view.texture().width(), view.texture().height()];
    Picture::new(size, read_bytes(host, view).as_chunks().0.to_vec()).unwrap()
}

/// The first texel of an `Rgba16Float` texture.
pub fn read_halves(host: &Host, view: &TextureView) -> [f32; 4] {
    let bytes = read_bytes(host, view);
    [0, 2, 4, 6].map(|at| {
        let bits = u32::from(u16::from_le_bytes([bytes[at], bytes[at + 1]]));
        // The exponents' biases differ by 112.
        f32::from_bits((bits & 0x8000) << 16 | (bits & 0x7fff) << 13) * 2_f32.powi(112)
    })
}

fn read_bytes(host: &Host, view: &TextureView) -> Vec<u8> {
    let texture = view.texture();
    let row = texture.width() * texture.format().block_copy_size(None).unwrap();
    let stride = row.next_multiple_of(256);
    let buffer = host.device.create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size: u64::from(stride * texture.height()),
        usage: wgpu::BufferUsages::COPY_DST | wgpu::BufferUsages::MAP_READ,
        mapped_at_creation: false,
    });
    let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(stride), ..Default::default() };
    let mut encoder = host.device.create_command_encoder(&Default::default());
    let destination = wgpu::TexelCopyBufferInfo { buffer: &buffer, layout };
    encoder.copy_texture_to_buffer(texture.as_image_copy(), destination, texture.size());
    host.queue.submit([encoder.finish()]);
    buffer.map_async(wgpu::MapMode::Read, .., Result::unwrap);
    host.device.poll(wgpu::PollType::wait_indefinitely()).unwrap();
    let bytes = buffer.get_mapped_range(..).unwrap();
    bytes.chunks(stride as usize).flat_map(|it| &it[..row as usize]).copied().collect()
}
