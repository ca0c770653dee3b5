//! The device, and the buffers and render targets that are reused from frame to frame.

use glam::UVec2;
use rustc_hash::FxHashMap;
use wgpu::{BufferUsages, TextureFormat, TextureUsages};

use super::caps::Capabilities;
use super::pass::SAMPLE_FORMAT;
use super::waiting::{LOST, answer};
use crate::error::{Error, Result};

pub struct Resources {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    pub caps: Capabilities,
    /// The times that this frame has waited for the device.
    pub waits: u32,
    /// Whether this frame may not.
    pub never_waits: bool,
    /// Whether passes that were not waited for may still be using the lists.
    pub are_lists_busy: bool,
    /// The last value that was stored in the lists' stencil.
    pub list_mark: u8,
    buffers: FxHashMap<&'static str, wgpu::Buffer>,
    targets: FxHashMap<&'static str, wgpu::TextureView>,
}

impl Resources {
    pub fn new(device: wgpu::Device, queue: wgpu::Queue, caps: Capabilities) -> Self {
        Self {
            device,
            queue,
            caps,
            waits: 0,
            never_waits: false,
            are_lists_busy: false,
            list_mark: 0,
            buffers: FxHashMap::default(),
            targets: FxHashMap::default(),
        }
    }

    /// The buffer called `label`, replaced if it is smaller than `size`.
    pub fn buffer(&mut self, label: &'static str, usage: BufferUsages, size: u64) -> wgpu::Buffer {
        if let Some(buffer) = self.buffers.get(label).filter(|buffer| buffer.size() >= size) {
            return buffer.clone();
        }
        let buffer = self.device.create_buffer(&wgpu::BufferDescriptor {
            label: Some(label),
            size: size.max(4),
            usage: usage | BufferUsages::COPY_DST,
            mapped_at_creation: false,
        });
        self.buffers.insert(label, buffer.clone());
        buffer
    }

    /// Leaves the buffer called `label` to the work that has it.
    pub fn release(&mut self, label: &'static str) {
        self.buffers.remove(label);
    }

    /// The buffer called `label`, which will hold `bytes` from the next submission on.
    pub fn filled(
        &mut self,
        label: &'static str,
        usage: BufferUsages,
        bytes: &[u8],
    ) -> wgpu::Buffer {
        let buffer = self.buffer(label, usage, bytes.len() as u64);
        self.queue.write_buffer(&buffer, 0, bytes);
        buffer
    }

    /// The render target called `label`, replaced if its size or format is another.
    pub fn target(
        &mut self,
        label: &'static str,
        format: TextureFormat,
        size: UVec2,
    ) -> wgpu::TextureView {
        let fits = |view: &&wgpu::TextureView| {
            view.texture().size() == extent(size) && view.texture().format() == format
        };
        if let Some(view) = self.targets.get(label).filter(fits) {
            return view.clone();
        }
        let mut usage = TextureUsages::RENDER_ATTACHMENT;
        // Not every OpenGL has stencil textures that shaders can read.
        usage.set(TextureUsages::TEXTURE_BINDING, !format.has_stencil_aspect());
        // For the output pass. On a GPU it could cost the target its compression.
        if format == SAMPLE_FORMAT && self.caps.is_software && self.caps.has_fragment_storage {
            usage |= TextureUsages::STORAGE_BINDING;
        }
        if !format.is_depth_stencil_format() {
            usage |= TextureUsages::COPY_SRC | TextureUsages::COPY_DST;
        }
        let view = self.texture(label, format, size, 1, usage).create_view(&Default::default());
        self.targets.insert(label, view.clone());
        view
    }

    /// The texture called `label` for storage. If it is smaller than `least`, it is replaced by one
    /// of `size`.
    pub fn image(
        &mut self,
        label: &'static str,
        format: TextureFormat,
        least: UVec2,
        size: UVec2,
    ) -> wgpu::TextureView {
        if let Some(view) = self
            .targets
            .get(label)
            .filter(|view| view.texture().width() >= least.x && view.texture().height() >= least.y)
        {
            return view.clone();
        }
        let usage = TextureUsages::STORAGE_BINDING | TextureUsages::COPY_DST;
        let texture = self.texture(label, format, size, 1, usage);
        let view = texture.create_view(&Default::default());
        self.targets.insert(label, view.clone());
        view
    }

    /// The texture called `label`, which will hold `entries`, one a texel, for `table_entry` in the
    /// shaders. Unlike a storage buffer, any stage of any adapter can read it.
    pub fn table<T: bytemuck::Pod>(
        &mut self,
        label: &'static str,
        format: TextureFormat,
        mut entries: Vec<T>,
    ) -> wgpu::TextureView {
        let count = entries.len().max(1) as u32;
        let width = count.next_power_of_two().min(self.caps.largest_texture);
        let size = UVec2::new(width, count.div_ceil(width));
        entries.resize(size.element_product() as usize, T::zeroed());
        let view = self.target(label, format, size);
        self.write_level(view.texture(), 0, size, bytemuck::cast_slice(&entries));
        view
    }

    pub fn texture(
        &self,
        label: &str,
        format: TextureFormat,
        size: UVec2,
        mip_level_count: u32,
        usage: TextureUsages,
    ) -> wgpu::Texture {
        self.device.create_texture(&wgpu::TextureDescriptor {
            label: Some(label),
            size: extent(size),
            mip_level_count,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format,
            usage,
            view_formats: &[],
        })
    }

    pub fn write_level(&self, texture: &wgpu::Texture, mip_level: u32, size: UVec2, bytes: &[u8]) {
        let bytes_per_row = Some((bytes.len() / size.y as usize) as u32);
        self.queue.write_texture(
            wgpu::TexelCopyTextureInfo { mip_level, ..texture.as_image_copy() },
            bytes,
            wgpu::TexelCopyBufferLayout { bytes_per_row, ..Default::default() },
            extent(size),
        );
    }

    /// Waits for all that was submitted, then lends the first `size` bytes of `buffer` to `read`.
    pub async fn read<T>(
        &mut self,
        buffer: &wgpu::Buffer,
        size: u64,
        read: impl FnOnce(&[u8]) -> T,
    ) -> Result<T> {
        let (tell, mapped) = answer();
        buffer.map_async(wgpu::MapMode::Read, ..size, tell);
        (self.waits, self.are_lists_busy) = (self.waits + 1, false);
        mapped.await.map_err(device_error)?;
        let value = read(&buffer.get_mapped_range(..size).map_err(device_error)?);
        buffer.unmap();
        Ok(value)
    }

    /// Waits for all that was submitted.
    pub async fn wait(&mut self) {
        let (tell, done) = answer();
        self.queue.on_submitted_work_done(|| tell(()));
        (self.waits, self.are_lists_busy) = (self.waits + 1, false);
        done.await;
    }

    /// A lost device reports nothing, but gives no memory.
    pub fn check_alive(&self) -> Result<()> {
        let descriptor = wgpu::BufferDescriptor {
            label: None,
            size: 4,
            usage: BufferUsages::MAP_WRITE | BufferUsages::COPY_SRC,
            mapped_at_creation: true,
        };
        self.device
            .create_buffer(&descriptor)
            .get_mapped_range(..)
            .map(drop)
            .map_err(|_| device_error(LOST))
    }
}

/// A buffer that rows of a texture are copied to.
pub struct ReadBack {
    pub buffer: wgpu::Buffer,
    pub row_bytes: usize,
    pub stride: usize,
    pub size: u64,
}

impl ReadBack {
    pub fn rows<'a>(&self, bytes: &'a [u8]) -> impl Iterator<Item = &'a [u8]> {
        bytes[..self.size as usize].chunks(self.stride).map(|row| &row[..self.row_bytes])
    }
}

pub fn extent(size: UVec2) -> wgpu::Extent3d {
    wgpu::Extent3d { width: size.x, height: size.y, depth_or_array_layers: 1 }
}

pub fn device_error(cause: impl std::fmt::Display) -> Error {
    Error::Device(cause.to_string())
}

/// Binds `resources` in order, from binding 0.
pub fn bind_group<'a>(
    device: &wgpu::Device,
    layout: &wgpu::BindGroupLayout,
    resources: impl IntoIterator<Item = wgpu::BindingResource<'a>>,
) -> wgpu::BindGroup {
    let entry = |(binding, resource)| wgpu::BindGroupEntry { binding, resource };
    let entries: Vec<_> = (0..).zip(resources).map(entry).collect();
    device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries: &entries })
}
