//! The selection's outline, for the window.

use egui::{Color32, ColorImage};

use crate::document::outline;
use crate::picture::Picture;

const COLOR: Color32 = Color32::from_rgb(outline::COLOR[0], outline::COLOR[1], outline::COLOR[2]);

pub fn around(mask: &Picture, line_width: u32) -> ColorImage {
    let line = outline::cover(mask, line_width).into_iter().map(|it| COLOR.gamma_multiply_u8(it));
    ColorImage::new(mask.size().map(|side| side as usize), line.collect())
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
