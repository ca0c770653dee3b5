//! The line round the selected parts. It lies over the picture, so it shows through other parts
//! and changes no colour.

use egui::{Color32, ColorImage};

use crate::picture::Picture;

const COLOR: Color32 = Color32::from_rgb(255, 122, 26);
/// In points.
const WIDTH: f32 = 2.0;

pub fn width_in_pixels(pixels_per_point: f32) -> u32 {
    (WIDTH * pixels_per_point).round().max(1.0) as u32
}

/// What the alpha of `mask` gains when it is grown on every side.
pub fn around(mask: &Picture, line_width: u32) -> ColorImage {
    let [width, height] = mask.size().map(|side| side as usize);
    let cover: Vec<u8> = mask.pixels().iter().map(|pixel| pixel[3]).collect();
    let mut grown = cover.clone();
    for _ in 0..line_width {
        let before = grown.clone();
        spread(&mut grown, &before, width);
        for (row, before) in grown.chunks_mut(width).zip(before.chunks(width)) {
            spread(row, before, 1);
        }
    }
    let line = grown.iter().zip(cover).map(|(grown, cover)| COLOR.gamma_multiply_u8(grown - cover));
    ColorImage::new([width, height], line.collect())
}

/// Raises each value to those of `before` that lie `stride` away.
fn spread(values: &mut [u8], before: &[u8], stride: usize) {
    let raise = |(value, neighbour): (&mut u8, &u8)| *value = *neighbour.max(value);
    values.iter_mut().zip(&before[stride..]).for_each(raise);
    values[stride..].iter_mut().zip(before).for_each(raise);
}

/// [`around`], on a device.
pub struct Dilation(wgpu::RenderPipeline);

impl Dilation {
    pub fn new(device: &wgpu::Device) -> Self {
        let module = device.create_shader_module(wgpu::include_wgsl!("outline.wgsl"));
        let channels = [("red", COLOR.r()), ("green", COLOR.g()), ("blue", COLOR.b())];
        let constants = &channels.map(|(name, level)| (name, f64::from(level) / 255.0));
        let options = wgpu::PipelineCompilationOptions { constants, ..Default::default() };
        Self(device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some("outline"),
            layout: None,
            vertex: wgpu::VertexState {
                module: &module,
                entry_point: None,
                compilation_options: options.clone(),
                buffers: &[],
            },
            fragment: Some(wgpu::FragmentState {
                module: &module,
                entry_point: None,
                compilation_options: options,
                targets: &[Some(super::device::FORMAT.into())],
            }),
            primitive: Default::default(),
            depth_stencil: None,
            multisample: Default::default(),
            multiview_mask: None,
            cache: None,
        }))
    }

    pub fn record(
        &self,
        device: &wgpu::Device,
        mask: &wgpu::TextureView,
        line: &wgpu::TextureView,
        width: u32,
    ) -> wgpu::CommandBuffer {
        let resource = wgpu::BindingResource::TextureView(mask);
        let group = device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &self.0.get_bind_group_layout(0),
            entries: &[wgpu::BindGroupEntry { binding: 0, resource }],
        });
        let target = wgpu::RenderPassColorAttachment {
            view: line,
            depth_slice: None,
            resolve_target: None,
            ops: Default::default(),
        };
        let mut encoder = device.create_command_encoder(&Default::default());
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(target)],
            ..Default::default()
        });
        pass.set_pipeline(&self.0);
        pass.set_bind_group(0, &group, &[]);
        pass.draw(0..3, width..width + 1);
        drop(pass);
        encoder.finish()
    }
}
