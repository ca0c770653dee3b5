//! Records and submits the passes of one tile. A picture that fits a render target is one tile.

use bytemuck::Zeroable;
use glam::{DMat4, DVec3, UVec2};
use wgpu::util::DrawIndexedIndirectArgs;
use wgpu::{BindingResource, BufferUsages, TextureFormat, TextureView};

use super::contacts;
use super::draws::Draw;
use super::layout::{self, DirectLight, Globals};
use super::pass::{Blending, Input, Pass, SAMPLE_FORMAT, as_cleared, device_color};
use super::pipelines::{PipelineKey, Pipelines};
use super::program::Subject;
use super::resources::{ReadBack, Resources, bind_group, extent};
use super::upload::{Batch, Uploaded};
use crate::error::Result;
use crate::frame::Frame;
use crate::frame::screen::Rect;

const MOST_COMMAND_BYTES: u64 = 16 << 20;
/// About the most triangles in one submission to a software adapter. Mesa sets them up far ahead of
/// drawing them, at some 500 bytes each.
const MOST_QUEUED: usize = 400_000;

pub struct Tile<'a> {
    pub frame: &'a Frame<'a>,
    pub uploaded: &'a Uploaded,
    pub resources: &'a mut Resources,
    /// The samples of the picture that it covers.
    pub rect: Rect,
    pub encoder: wgpu::CommandEncoder,
    /// Of every render target. The last tile of a row or a column uses only a part.
    pub size: UVec2,
    pipelines: &'a mut Pipelines,
    shared: wgpu::BindGroup,
    /// The bytes of draw commands that the next submission uses.
    command_bytes: u64,
}

/// Where a tile lies.
#[derive(Clone, Copy)]
pub struct Placement {
    pub rect: Rect,
    pub size: UVec2,
    /// Its first pixel in the texture that the output goes to.
    pub origin: UVec2,
    /// See `HostDepth::conversion`.
    pub host_depth: DVec3,
}

impl<'a> Tile<'a> {
    pub fn new(
        frame: &'a Frame<'a>,
        uploaded: &'a Uploaded,
        resources: &'a mut Resources,
        pipelines: &'a mut Pipelines,
        placement: Placement,
    ) -> Self {
        let (contact_planes, flat_contacts) =
            contacts::depth_planes(resources, frame, placement.rect);
        let globals = Globals { flat_contacts, ..globals_of(frame, uploaded, placement) };
        let globals =
            resources.filled("globals", BufferUsages::UNIFORM, bytemuck::bytes_of(&globals));
        let material = wgpu::BufferBinding {
            buffer: &uploaded.slot_uniforms,
            offset: 0,
            size: wgpu::BufferSize::new(size_of::<layout::Material>() as u64),
        };
        let bound = [
            globals.as_entire_binding(),
            BindingResource::Buffer(material),
            BindingResource::TextureView(&uploaded.blend_runs),
            BindingResource::TextureView(&uploaded.contact_table),
            BindingResource::TextureView(&contact_planes),
            BindingResource::TextureView(&uploaded.volumes.0[0]),
            BindingResource::TextureView(&uploaded.volumes.0[1]),
            BindingResource::Sampler(&uploaded.volumes.1),
            BindingResource::Sampler(&pipelines.nearest),
        ];
        let shared = bind_group(&resources.device, &pipelines.shared_layout, bound);
        let encoder = resources.device.create_command_encoder(&Default::default());
        let Placement { rect, size, .. } = placement;
        Self {
            frame,
            uploaded,
            resources,
            rect,
            encoder,
            size,
            pipelines,
            shared,
            command_bytes: 0,
        }
    }

    /// The part of the render targets that is used.
    pub fn area(&self) -> Rect {
        Rect::of_size(self.rect.size())
    }

    /// The part of `rect`, given in the picture's samples, that falls on the render targets.
    pub fn local(&self, rect: Rect) -> Option<Rect> {
        rect.overlap(self.rect).map(|shared| shared.relative_to(self.rect.min))
    }

    pub fn target(&mut self, label: &'static str, format: TextureFormat) -> TextureView {
        self.resources.target(label, format, self.size)
    }

    /// The one of two targets that is not `source`, for a pass that reads one and writes the other.
    pub fn other_target(
        &mut self,
        labels: [&'static str; 2],
        format: TextureFormat,
        source: &TextureView,
    ) -> TextureView {
        let first = self.target(labels[0], format);
        if first == *source { self.target(labels[1], format) } else { first }
    }

    /// The target for premultiplied colours that is not `source`.
    pub fn other_samples(&mut self, source: &TextureView) -> TextureView {
        self.other_target(["samples", "other samples"], SAMPLE_FORMAT, source)
    }

    /// A storage buffer whose first `size` bytes are zero from here on.
    pub fn zeroed_buffer(&mut self, label: &'static str, size: u64) -> wgpu::Buffer {
        let buffer = self.resources.buffer(label, BufferUsages::STORAGE, size);
        self.encoder.clear_buffer(&buffer, 0, Some(size));
        buffer
    }

    pub fn copy(&mut self, from: &TextureView, to: &TextureView) {
        let [from, to] = [from, to].map(|view| view.texture().as_image_copy());
        self.encoder.copy_texture_to_texture(from, to, extent(self.rect.size()));
    }

    /// Runs `pass` once for each sample.
    pub fn draw_screen(&mut self, pass: Pass) {
        debug_assert_eq!(pass.program.subject, Subject::Screen);
        let (layout, inputs) = self.bind_inputs(&pass.inputs);
        let pipeline = self.pipelines.get(pass.program, &layout, key_of(&pass));
        let scissor = pass.scissor.unwrap_or(self.area());
        let mut recording = begin(&mut self.encoder, &pass, scissor, &inputs);
        recording.set_bind_group(0, &self.shared, &[0]);
        recording.set_pipeline(&pipeline);
        recording.draw(0..3, 0..1);
    }

    /// Runs `pass` over the draws of `batch` that reach its scissor.
    pub async fn draw_parts(&mut self, pass: Pass<'_>, batch: &Batch) {
        let draws = self.draws_where(batch, pass.scissor.unwrap_or(self.area()), |_| true);
        self.draw(pass, batch, &draws).await;
    }

    /// The draws of `batch` that reach `region` of the targets, at a place that is `wanted`.
    pub fn draws_where(
        &self,
        batch: &Batch,
        region: Rect,
        wanted: impl Fn(Rect) -> bool,
    ) -> Vec<Draw> {
        batch
            .list
            .joined(|rect| self.local(rect).and_then(|r| r.overlap(region)).is_some_and(&wanted))
    }

    pub async fn draw(&mut self, mut pass: Pass<'_>, batch: &Batch, mut draws: &[Draw]) {
        let most = if self.resources.caps.is_software { MOST_QUEUED } else { usize::MAX };
        loop {
            let mut triangles = 0;
            let is_too_many = |draw: &Draw| {
                triangles += draw.triangle_count();
                triangles > most
            };
            let (now, later) =
                draws.split_at(draws.iter().position(is_too_many).map_or(draws.len(), |it| it + 1));
            self.record(&pass, batch, now);
            if later.is_empty() {
                return;
            }
            self.submit();
            if self.resources.caps.queues_ahead && !self.resources.never_waits {
                self.resources.wait().await;
            }
            (pass, draws) = (pass.continued(), later);
        }
    }

    fn record(&mut self, pass: &Pass, batch: &Batch, draws: &[Draw]) {
        debug_assert_eq!(pass.program.subject, Subject::Parts);
        let (layout, inputs) = self.bind_inputs(&pass.inputs);
        let scissor = pass.scissor.unwrap_or(self.area());
        let mut commands = self.commands_for(draws);
        let mut recording = begin(&mut self.encoder, pass, scissor, &inputs);
        recording.set_vertex_buffer(1, batch.instances.slice(..));
        let (mut last_state, mut last_chunk) = (None, None);
        for run in draws.chunk_by(Draw::has_state_of) {
            let (slot, maps) = &self.uploaded.slots[run[0].slot];
            let (mut variant, mut key) = (slot.variant, key_of(pass));
            let tests_depth = key.depth.as_ref().is_some_and(|it| !it.format.has_stencil_aspect());
            variant.interface.writes_depth = tests_depth && !run[0].takes_device_depth;
            key.variant = Some(variant);
            if let Blending::OfMaterial = pass.blending {
                key.blend = Some(slot.blend.state);
                recording.set_blend_constant(device_color(slot.blend.constant));
            }
            if last_state.replace((variant, key.blend)) != Some((variant, key.blend)) {
                recording.set_pipeline(&self.pipelines.get(pass.program, &layout, key));
            }
            let offset = run[0].slot as u32 * self.uploaded.slot_stride;
            recording.set_bind_group(0, &self.shared, &[offset]);
            recording.set_bind_group(2, maps, &[]);
            for run in run.chunk_by(|a, b| a.chunk == b.chunk) {
                if last_chunk.replace(run[0].chunk) != Some(run[0].chunk) {
                    batch.list.chunks[run[0].chunk].bind(&mut recording);
                }
                if let Some((buffer, offset)) = &mut commands {
                    recording.multi_draw_indexed_indirect(buffer, *offset, run.len() as u32);
                    *offset += (run.len() * size_of::<DrawIndexedIndirectArgs>()) as u64;
                } else {
                    for draw in run {
                        recording.draw_indexed(draw.indices.clone(), 0, draw.instances.clone());
                    }
                }
            }
        }
    }

    /// A buffer that holds `draws` from an offset on, if that is the way to send them.
    fn commands_for(&mut self, draws: &[Draw]) -> Option<(wgpu::Buffer, u64)> {
        let offset = self.command_bytes;
        let end = offset + (draws.len() * size_of::<DrawIndexedIndirectArgs>()) as u64;
        if !self.resources.caps.joins_draws || draws.len() < 2 || end > MOST_COMMAND_BYTES {
            return None;
        }
        let commands: Vec<_> = draws.iter().map(Draw::command).collect();
        let buffer =
            self.resources.buffer("draw commands", BufferUsages::INDIRECT, end.next_power_of_two());
        self.resources.queue.write_buffer(&buffer, offset, bytemuck::cast_slice(&commands));
        self.command_bytes = end;
        Some((buffer, offset))
    }

    /// Sends what is recorded to the device, and does not wait.
    pub fn submit(&mut self) {
        self.command_bytes = 0;
        let next = self.resources.device.create_command_encoder(&Default::default());
        self.resources.queue.submit([std::mem::replace(&mut self.encoder, next).finish()]);
    }

    /// Submits, waits, and calls `visit` with each row of `region` of `view`, and its number.
    pub async fn read_rows(
        &mut self,
        view: &TextureView,
        region: Rect,
        mut visit: impl FnMut(u32, &[u8]),
    ) -> Result<()> {
        let copy = self.copy_rows("read-back", view, region);
        self.resources
            .read(&copy.buffer, copy.size, |bytes| {
                (region.min.y..).zip(copy.rows(bytes)).for_each(|(y, row)| visit(y, row));
            })
            .await
    }

    /// Submits a copy of `region` of `view` to the buffer called `label`.
    pub fn copy_rows(&mut self, label: &'static str, view: &TextureView, region: Rect) -> ReadBack {
        let origin = wgpu::Origin3d { x: region.min.x, y: region.min.y, z: 0 };
        let row = region.size().x * view.texture().format().block_copy_size(None).unwrap_or(0);
        let stride = row.next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
        let size = u64::from(stride) * u64::from(region.size().y);
        let buffer = self.resources.buffer(label, BufferUsages::MAP_READ, size);
        let layout =
            wgpu::TexelCopyBufferLayout { bytes_per_row: Some(stride), ..Default::default() };
        self.encoder.copy_texture_to_buffer(
            wgpu::TexelCopyTextureInfo { origin, ..view.texture().as_image_copy() },
            wgpu::TexelCopyBufferInfo { buffer: &buffer, layout },
            extent(region.size()),
        );
        self.submit();
        ReadBack { buffer, row_bytes: row as usize, stride: stride as usize, size }
    }

    fn bind_inputs(&mut self, inputs: &[Input]) -> (wgpu::BindGroupLayout, wgpu::BindGroup) {
        let unread = [("no floats", TextureFormat::R8Unorm), ("no uints", TextureFormat::R32Uint)]
            .map(|(label, format)| self.resources.target(label, format, UVec2::ONE));
        let layout = self.pipelines.input_layout(inputs.iter().map(|i| i.binding_type()).collect());
        let bound = inputs.iter().map(|input| input.resource(&unread));
        let group = bind_group(&self.resources.device, &layout, bound);
        (layout, group)
    }
}

fn begin<'e>(
    encoder: &'e mut wgpu::CommandEncoder,
    pass: &Pass,
    scissor: Rect,
    inputs: &wgpu::BindGroup,
) -> wgpu::RenderPass<'e> {
    let mut recording = pass.begin(encoder);
    recording.set_scissor_rect(scissor.min.x, scissor.min.y, scissor.size().x, scissor.size().y);
    recording.set_bind_group(1, inputs, &[]);
    recording
}

fn key_of(pass: &Pass) -> PipelineKey {
    PipelineKey {
        constants: pass.constants.clone(),
        variant: None,
        formats: pass.targets.iter().map(|view| view.texture().format()).collect(),
        blend: match pass.blending {
            Blending::Fixed(state) => Some(state),
            Blending::Off | Blending::OfMaterial => None,
        },
        depth: pass.depth.map(|(_, test)| test.state()),
    }
}

fn globals_of(frame: &Frame, uploaded: &Uploaded, placement: Placement) -> Globals {
    let whole_target = Rect { min: placement.rect.min, max: placement.rect.min + placement.size };
    let from_tile = DMat4::from_translation(placement.rect.min.as_dvec2().extend(0.0));
    let screen_plane_from_view = from_tile.transpose() * frame.screen.plane_matrix;
    let mut globals = Globals {
        screen_plane_from_view: screen_plane_from_view.as_mat4().to_cols_array(),
        depth_slack: frame.screen.depth_slack().as_vec2().into(),
        flat_contact_slack: frame.screen.depth_rounding().as_vec2().into(),
        clip_from_view: frame.screen.clip_from_view(whole_target).as_mat4().to_cols_array(),
        background_premul: as_cleared(frame.background_premul).into(),
        section: [0, 1, 2].map(|it| {
            let plane = frame.section.get(it).or(frame.section.first());
            plane.map_or([0.0; 4], |it| it.as_vec4().into())
        }),
        host_depth: placement.host_depth.as_vec3().extend(0.0).into(),
        stage_from_view: frame.lighting.stage.stage_from_view.into(),
        grid: frame.lighting.stage.grid.into(),
        ambient: frame.lighting.ambient.into(),
        has_environment: frame.lighting.has_environment.into(),
        size: placement.size.into(),
        origin: placement.origin.into(),
        window: [frame.window.skip, frame.window.end()],
        depth_range: frame.view.depth_range.map(|depth| depth as f32),
        blend_run_count: uploaded.blend_run_count,
        ..Globals::zeroed()
    };
    for (slot, light) in globals.lights.iter_mut().zip(&frame.lighting.lights) {
        *slot = DirectLight {
            place: light.place.into(),
            color: light.color.extend(light.fading.unwrap_or(-1.0)).into(),
            cone: light.cone.into(),
        };
    }
    globals
}
