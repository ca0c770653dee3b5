//! The engine that draws on an adapter.

pub mod adapter;
mod blending;
mod canvas;
mod caps;
mod chunks;
mod constants;
mod contacts;
mod device_depth;
#[cfg(test)]
mod device_tests;
mod draws;
mod host_depth;
mod instancing;
mod layout;
mod list_reports;
mod locality;
mod materials;
mod meshes;
mod opaque;
mod output;
mod pass;
mod pipelines;
mod program;
mod resources;
#[cfg(test)]
mod shader_tests;
mod stream;
mod surroundings;
mod textures;
mod tile;
mod transparency;
mod upload;
mod vertex_format;
mod vertices;
mod waiting;

use glam::UVec2;

pub use list_reports::EarlierFrame;
pub use output::Destination;
pub use resources::device_error;
pub use waiting::finish;
#[cfg(web)]
pub use waiting::poll;

use crate::error::Result;
use crate::frame::{Frame, Outcome};
use crate::scene::{Method, Show};
use crate::timing::{timed, timer};
use caps::Capabilities;
use contacts::ContactTable;
use list_reports::ListReports;
use meshes::Meshes;
use pipelines::Pipelines;
use resources::Resources;
use textures::Textures;
use tile::{Placement, Tile};
use upload::Uploader;
use waiting::catching_errors;

/// The most samples in a tile. It bounds the render targets' memory, and holds 1920×1080 at 2×2.
const TILE_SAMPLES: u64 = 1 << 23;
/// The most samples along a tile's side. Drivers rasterise large targets less precisely.
const TILE_SIDE: u32 = 4096;

pub struct Gpu {
    pub info: wgpu::AdapterInfo,
    resources: Resources,
    pipelines: Pipelines,
    meshes: Meshes,
    textures: Textures,
    contact_table: ContactTable,
    reports: ListReports,
    /// After a frame that failed or was dropped, any cached object may be invalid.
    is_spoilt: bool,
}

impl Gpu {
    pub fn device_descriptor(adapter: &wgpu::Adapter) -> wgpu::DeviceDescriptor<'static> {
        wgpu::DeviceDescriptor {
            label: Some("pelure"),
            required_features: adapter.features() & Capabilities::WANTED_FEATURES,
            required_limits: adapter.limits(),
            memory_hints: wgpu::MemoryHints::MemoryUsage,
            ..Default::default()
        }
    }

    pub async fn new(
        adapter: &wgpu::Adapter,
        device: &wgpu::Device,
        queue: &wgpu::Queue,
    ) -> Result<Self> {
        let caps = Capabilities::new(adapter, device.features(), &device.limits());
        log::debug!("adapter: {:?}; {caps:?}", adapter.get_info());
        let resources = || Resources::new(device.clone(), queue.clone(), caps);
        let start = async { Ok(Self::empty(adapter.get_info(), resources())) };
        catching_errors(device, start).await
    }

    fn empty(info: wgpu::AdapterInfo, resources: Resources) -> Self {
        let (pipelines, textures) = (Pipelines::new(&resources.device), Textures::new(&resources));
        let (meshes, contact_table, reports, is_spoilt) = Default::default();
        Self { info, resources, pipelines, meshes, textures, contact_table, reports, is_spoilt }
    }

    pub fn device(&self) -> &wgpu::Device {
        &self.resources.device
    }

    pub fn set_list_memory(&mut self, mib: u32) {
        self.resources.caps.list_bytes = u64::from(mib) << 20;
    }

    /// The latest frame that was not waited for and has since been checked.
    pub fn earlier_frame(&mut self) -> Result<Option<EarlierFrame>> {
        waiting::poll(self.device(), wgpu::PollType::Poll)?;
        if self.is_spoilt {
            return Ok(None);
        }
        self.reports.collect()
    }

    /// Ends a frame that was not waited for. See `ListReports`.
    pub fn check_later(&mut self, allowed_layers: Option<u32>) {
        self.reports.end_frame(allowed_layers);
    }

    /// It never blocks: see [`waiting`].
    pub async fn draw(
        &mut self,
        frame: &Frame<'_>,
        destination: Destination<'_>,
    ) -> Result<Outcome> {
        let Resources { ref device, ref queue, caps, .. } = self.resources;
        let (device, queue) = (device.clone(), queue.clone());
        let work = async {
            if self.is_spoilt {
                *self = Self::empty(self.info.clone(), Resources::new(device.clone(), queue, caps));
            }
            self.is_spoilt = true;
            self.draw_steps(frame, destination).await
        };
        let outcome = catching_errors(&device, work).await?;
        self.is_spoilt = false;
        Ok(outcome)
    }

    async fn draw_steps(
        &mut self,
        frame: &Frame<'_>,
        mut destination: Destination<'_>,
    ) -> Result<Outcome> {
        let Self { resources, pipelines, meshes, textures, contact_table, reports, .. } = self;
        resources.check_alive()?;
        let (host_depth, never_blocks) = (destination.host_depth(), destination.never_blocks());
        (resources.waits, resources.never_waits) = (0, never_blocks);
        let mut warnings = Vec::new();
        let method = resources.caps.method_for(frame, never_blocks, &mut warnings);

        let contact_table = contact_table.of(resources, &frame.contacts);
        let mut upload = |method, resources: &mut Resources, pipelines: &Pipelines| {
            let mut uploader = Uploader::new(frame, resources, meshes, textures);
            let blended = transparency::draw_list(method, &mut uploader);
            uploader.finish(blended, contact_table.clone(), &pipelines.maps_layout)
        };
        let mut uploaded = timed("upload", || upload(method, resources, pipelines));
        warnings.append(&mut uploaded.warnings);

        let mut outcome = Outcome { method, layers: None, waits: 0, warnings };
        let size = tile_size(frame, &resources.caps);
        let skips_samples = destination.takes_samples_as_pixels(frame, method);
        for rect in frame.screen.samples.pieces(size) {
            let origin = destination.origin_of(rect.cells(frame.screen.antialias));
            let placement = Placement {
                rect,
                size,
                origin,
                host_depth: host_depth.map(|it| it.conversion(frame)).unwrap_or_default(),
            };
            let mut tile = Tile::new(frame, &uploaded, resources, pipelines, placement);

            let step = timer("opaque step");
            let backdrop = match skips_samples {
                true => opaque::draw_pixels(&mut tile).await,
                false => opaque::draw(&mut tile, host_depth).await,
            };
            drop(step);
            let step = timer("see-through step");
            let layered = match transparency::draw(method, &mut tile, &backdrop, reports).await? {
                Some(layered) => layered,
                None => {
                    outcome.method = Method::Peel;
                    uploaded = upload(Method::Peel, resources, pipelines);
                    tile = Tile::new(frame, &uploaded, resources, pipelines, placement);
                    let backdrop = match backdrop.depth {
                        None => opaque::draw(&mut tile, None).await,
                        Some(_) => backdrop,
                    };
                    transparency::peel::draw(&mut tile, &backdrop).await?
                }
            };
            drop(step);
            if frame.scene.image.show != Show::Layers {
                canvas::paint(&mut tile, &layered.samples, None, &uploaded.overlays).await;
            }
            let _step = timer("output");
            destination.write(&mut tile, &layered.samples).await?;
            outcome.layers = outcome.layers.max(layered.layers);
        }
        Ok(Outcome { waits: resources.waits, ..outcome })
    }
}

/// The size of equal tiles, of whole pixels, that cover the picture and fit the device.
fn tile_size(frame: &Frame, caps: &Capabilities) -> UVec2 {
    let (pixels, antialias) = (UVec2::from(frame.scene.image.size), frame.screen.antialias);
    let longest = TILE_SIDE.min(caps.largest_texture) / antialias;
    // Dual peeling keeps eight bytes a sample in one buffer.
    let in_a_buffer = if caps.has_fragment_storage { caps.largest_binding / 8 } else { u64::MAX };
    let mut counts = (pixels + longest - 1) / longest;
    loop {
        let size = (pixels + counts - 1) / counts * antialias;
        if size.as_u64vec2().element_product() <= TILE_SAMPLES.min(in_a_buffer) {
            return size;
        }
        counts[size.max_position()] += 1;
    }
}
