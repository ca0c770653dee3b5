//! Drawing on the window's own device, so that a picture never leaves it.

use std::sync::{Arc, Mutex};

use egui::TextureId;

use super::outline::Dilation;
use crate::embedding::{Output, Target};
use crate::error::Result;
use crate::gpu::device_error;
use crate::renderer::{Renderer, RendererOptions, Report, Subject};
use crate::scene::Scene;

pub const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8Unorm;

/// What the window's device is to those who draw the scene.
#[derive(Clone, Default)]
pub enum WindowDevice {
    Shared(Arc<SharedDevice>),
    /// A frame may take seconds on it, and would hold the interface up.
    Software,
    #[default]
    Private,
}

pub struct SharedDevice {
    pub adapter: wgpu::Adapter,
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    /// Held while drawing, since a surface cannot be configured while another thread submits.
    pub in_use: Mutex<()>,
    /// What the interface calls the picture and the outline.
    pub ids: [TextureId; 2],
}

impl SharedDevice {
    pub fn new_texture(device: &wgpu::Device, [width, height]: [u32; 2]) -> wgpu::TextureView {
        let texture = device.create_texture(&wgpu::TextureDescriptor {
            label: Some("picture"),
            size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format: FORMAT,
            usage: wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::TEXTURE_BINDING,
            view_formats: &[],
        });
        texture.create_view(&Default::default())
    }
}

/// Pixels with premultiplied alpha.
#[derive(Clone)]
pub enum Pixels {
    OnHost(Arc<egui::ColorImage>),
    /// The window is to show the texture under this id.
    OnDevice(TextureId, wgpu::TextureView),
}

pub struct DeviceRenderer {
    pub shared: Arc<SharedDevice>,
    pub renderer: Renderer,
    dilation: Dilation,
}

impl DeviceRenderer {
    pub fn new(shared: Arc<SharedDevice>, options: &RendererOptions) -> Result<Self> {
        let mut renderer = Renderer::from_device(&shared.adapter, &shared.device, &shared.queue)?;
        options.memory.into_iter().for_each(|mib| renderer.set_memory(mib));
        Ok(Self { dilation: Dilation::new(&shared.device), renderer, shared })
    }

    pub fn picture(&mut self, scene: &Scene) -> Result<(Pixels, Report)> {
        let (texture, report) = self.draw(Subject::Whole(scene))?;
        // Otherwise the frame would seem quick, and later ones would pile up behind it.
        self.shared.device.poll(wgpu::PollType::wait_indefinitely()).map_err(device_error)?;
        Ok((Pixels::OnDevice(self.shared.ids[0], texture), report))
    }

    pub fn outline(&mut self, selected: Subject, width: u32) -> Result<Pixels> {
        let (mask, shared) = (self.draw(selected)?.0, &self.shared);
        let line = SharedDevice::new_texture(&shared.device, selected.scene().image.size);
        shared.queue.submit([self.dilation.record(&shared.device, &mask, &line, width)]);
        Ok(Pixels::OnDevice(shared.ids[1], line))
    }

    fn draw(&mut self, subject: Subject) -> Result<(wgpu::TextureView, Report)> {
        let texture = SharedDevice::new_texture(&self.shared.device, subject.scene().image.size);
        let target = Target { output: Output::Premultiplied, ..Target::new(&texture) };
        let report = self.renderer.draw_subject(subject, &target)?;
        Ok((texture, report))
    }
}
