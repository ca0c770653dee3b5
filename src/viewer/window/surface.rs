//! Puts the interface on the screen.

use std::sync::{Arc, OnceLock};

use egui::epaint::textures::TexturesDelta;
use egui::{ClippedPrimitive, TextureId};
use wgpu::CurrentSurfaceTexture;
use winit::event_loop::OwnedDisplayHandle;
use winit::window::Window;

use crate::error::{Error, Result};
use crate::gpu::adapter;
use crate::gpu::device_error;
use crate::renderer::{Engine, Renderer, RendererOptions};
use crate::viewer::drawing::{SharedDevice, WindowDevice};

/// `1` or `0`: whether the scene is drawn on the window's device, whatever kind that is.
const SHARING_VARIABLE: &str = "PELURE_SHARE_DEVICE";

/// A surface that is made anew this many times running, and still fails, is given up.
const MOST_LOSSES: u32 = 20;
const FILTER: wgpu::FilterMode = wgpu::FilterMode::Linear;

pub struct WindowSurface {
    pub offered: WindowDevice,
    /// The scene's textures that the painter has.
    adopted: Vec<(TextureId, wgpu::TextureView)>,
    painter: egui_wgpu::Renderer,
    /// `None` once it is lost, until the next frame makes another.
    surface: Option<wgpu::Surface<'static>>,
    /// Its size is zero while the surface needs configuring.
    config: wgpu::SurfaceConfiguration,
    losses: u32,
    /// Whether the last frame could not be shown, as the window was covered.
    pub is_occluded: bool,
    device_loss: Arc<OnceLock<String>>,
    queue: wgpu::Queue,
    device: wgpu::Device,
    instance: wgpu::Instance,
    window: Arc<Window>,
}

impl WindowSurface {
    pub fn new(
        display: OwnedDisplayHandle,
        window: Arc<Window>,
        options: &RendererOptions,
    ) -> Result<Self> {
        let backend = options.wanted_backend()?;
        let descriptor =
            adapter::instance_descriptor(backend).with_display_handle(Box::new(display));
        Self::on(wgpu::Instance::new(descriptor), window, options)
    }

    pub fn is_device_lost(&self) -> bool {
        self.device_loss.get().is_some()
    }

    /// Starts again on a new device, which has none of the textures.
    pub fn restart(&mut self, options: &RendererOptions) -> Result<()> {
        // A window takes one surface at a time.
        self.surface = None;
        *self = Self::on(self.instance.clone(), self.window.clone(), options)?;
        Ok(())
    }

    fn on(
        instance: wgpu::Instance,
        window: Arc<Window>,
        options: &RendererOptions,
    ) -> Result<Self> {
        let (name, backend) = (options.adapter.as_deref(), options.wanted_backend()?);
        let not_found = || adapter::not_found(backend, name);
        let surface = instance.create_surface(window.clone()).map_err(|_| not_found())?;
        let mut adapters = pollster::block_on(instance.enumerate_adapters(wgpu::Backends::all()));
        let first = adapter::best_named(adapters.clone(), name)
            .filter(|_| backend.is_none() && name.is_none());
        if let Some(unusable) = first.filter(|it| !adapter::is_usable(it)) {
            adapters.retain(|it| it.get_info().backend != unusable.get_info().backend);
        }
        let best = adapter::best_named(adapters.clone(), name).ok_or_else(not_found)?;
        // The adapter that draws the scene need not be one that reaches this screen.
        adapters.retain(|adapter| adapter.is_surface_supported(&surface));
        let unfit = || Error::NoDisplay("no adapter can show a picture on it".into());
        let named = adapter::best_named(adapters.clone(), name);
        let adapter = named.or_else(|| adapter::best_named(adapters, None)).ok_or_else(unfit)?;

        let info = adapter.get_info();
        let draws_scene =
            info == best.get_info() && options.wanted_engine()?.is_none_or(|it| it == Engine::Gpu);
        let is_software = info.device_type == wgpu::DeviceType::Cpu;
        // OpenGL has one context, which a thread that draws would keep from the window.
        let may_share = !is_software && info.backend != wgpu::Backend::Gl;
        let may_share = std::env::var_os(SHARING_VARIABLE).map_or(may_share, |value| value == "1");

        let descriptor = Renderer::device_descriptor(&adapter);
        let (device, queue) =
            pollster::block_on(adapter.request_device(&descriptor)).map_err(device_error)?;
        // wgpu would panic. A frame that fails shows as a lost surface, and is tried again.
        device.on_uncaptured_error(Arc::new(drop));
        let device_loss = Arc::new(OnceLock::new());
        let loss = device_loss.clone();
        device.set_device_lost_callback(move |_, message| _ = loss.set(message));

        let mut config = surface.get_default_config(&adapter, 0, 0).ok_or_else(unfit)?;
        let formats = surface.get_capabilities(&adapter).formats;
        config.format = egui_wgpu::preferred_framebuffer_format(&formats).map_err(|_| unfit())?;
        config.present_mode = wgpu::PresentMode::AutoVsync;
        // Dithering would change the picture's bytes.
        let options = egui_wgpu::RendererOptions { dithering: false, ..Default::default() };
        let mut painter = egui_wgpu::Renderer::new(&device, config.format, options);
        let offered = if draws_scene && may_share {
            let blank = SharedDevice::new_texture(&device, [1, 1]);
            let ids = [(); 2].map(|()| painter.register_native_texture(&device, &blank, FILTER));
            let (device, queue, in_use) = (device.clone(), queue.clone(), Default::default());
            WindowDevice::Shared(Arc::new(SharedDevice { adapter, device, queue, in_use, ids }))
        } else if draws_scene && is_software {
            WindowDevice::Software
        } else {
            WindowDevice::Private
        };
        let surface = Some(surface);
        Ok(Self {
            offered,
            adopted: Vec::new(),
            painter,
            surface,
            config,
            losses: 0,
            is_occluded: false,
            device_loss,
            queue,
            device,
            instance,
            window,
        })
    }

    pub fn largest_texture(&self) -> usize {
        self.device.limits().max_texture_dimension_2d as usize
    }

    /// Takes the textures that the scene was drawn into, and tells whether they are new.
    pub fn adopt(&mut self, textures: Vec<(TextureId, wgpu::TextureView)>) -> bool {
        if textures == self.adopted {
            return false;
        }
        for (id, texture) in &textures {
            self.painter.update_egui_texture_from_wgpu_texture(&self.device, texture, FILTER, *id);
        }
        self.adopted = textures;
        true
    }

    pub fn update_textures(&mut self, changes: &mut TexturesDelta) {
        if changes.is_empty() || self.is_device_lost() {
            return;
        }
        for (id, deltas) in changes.set.drain() {
            deltas
                .iter()
                .for_each(|it| self.painter.update_texture(&self.device, &self.queue, id, it));
        }
        // Uploads would pile up while a hidden window paints nothing.
        self.queue.submit([]);
        changes.free.drain().for_each(|id| self.painter.free_texture(&id));
    }

    pub fn paint(
        &mut self,
        primitives: &[ClippedPrimitive],
        mut screen: egui_wgpu::ScreenDescriptor,
    ) -> Result<()> {
        screen.size_in_pixels =
            screen.size_in_pixels.map(|side| side.min(self.largest_texture() as u32));
        let Some(frame) = self.next_frame(screen.size_in_pixels)? else { return Ok(()) };
        let mut encoder = self.device.create_command_encoder(&Default::default());
        self.painter.update_buffers(&self.device, &self.queue, &mut encoder, primitives, &screen);
        let target = wgpu::RenderPassColorAttachment {
            view: &frame.texture.create_view(&Default::default()),
            depth_slice: None,
            resolve_target: None,
            ops: wgpu::Operations {
                load: wgpu::LoadOp::Clear(wgpu::Color::BLACK),
                store: wgpu::StoreOp::Store,
            },
        };
        let pass =
            wgpu::RenderPassDescriptor { color_attachments: &[Some(target)], ..Default::default() };
        self.painter.render(
            &mut encoder.begin_render_pass(&pass).forget_lifetime(),
            primitives,
            &screen,
        );
        self.queue.submit([encoder.finish()]);
        self.window.pre_present_notify();
        self.queue.present(frame);
        Ok(())
    }

    /// `None` if nothing can be shown now. If that may pass by itself, a redraw is asked for.
    fn next_frame(&mut self, size: [u32; 2]) -> Result<Option<wgpu::SurfaceTexture>> {
        if let Some(cause) = self.device_loss.get() {
            return Err(Error::Device(cause.clone()));
        }
        self.is_occluded = false;
        if size.contains(&0) {
            return Ok(None);
        }
        let surface = match self.surface.take() {
            Some(surface) => surface,
            None => self.instance.create_surface(self.window.clone()).map_err(device_error)?,
        };
        if size != [self.config.width, self.config.height] {
            [self.config.width, self.config.height] = size;
            let _alone = match &self.offered {
                WindowDevice::Shared(shared) => Some(shared.in_use.lock()),
                WindowDevice::Software | WindowDevice::Private => None,
            };
            surface.configure(&self.device, &self.config);
        }
        match self.surface.insert(surface).get_current_texture() {
            CurrentSurfaceTexture::Success(frame) => {
                self.losses = 0;
                return Ok(Some(frame));
            }
            // It can still be shown. The next frame configures the surface anew.
            CurrentSurfaceTexture::Suboptimal(frame) => {
                (self.losses, self.config.width) = (0, 0);
                return Ok(Some(frame));
            }
            CurrentSurfaceTexture::Occluded => {
                self.is_occluded = true;
                return Ok(None);
            }
            CurrentSurfaceTexture::Timeout => {}
            CurrentSurfaceTexture::Outdated => self.config.width = 0,
            CurrentSurfaceTexture::Lost | CurrentSurfaceTexture::Validation => {
                (self.surface, self.config.width, self.losses) = (None, 0, self.losses + 1);
            }
        }
        if self.losses > MOST_LOSSES {
            return Err(Error::Device("the window's surface is lost, and no new one works".into()));
        }
        self.window.request_redraw();
        Ok(None)
    }
}
