//! What an adapter can do, and so which method draws a frame.

use wgpu::{
    DownlevelFlags, Features, Limits, TextureFormat, TextureFormatFeatureFlags as FormatFlags,
};

use crate::frame::Frame;
use crate::scene::Method;

const UNORM_CANVAS: Features =
    Features::TEXTURE_FORMAT_16BIT_NORM.union(Features::TEXTURE_ADAPTER_SPECIFIC_FORMAT_FEATURES);
/// The most storage textures that a pass binds.
const STORAGE_TEXTURES: u32 = 2;
/// The ratio of `far` to `near` up to which coarse depth loses no more than projecting does.
const SHALLOW_VIEW: f64 = 16.0;

#[derive(Clone, Copy, Debug)]
pub struct Capabilities {
    /// Whether it runs on the CPU. This decides only how fast a picture comes.
    pub is_software: bool,
    /// Whether fragment shaders can write to buffers and textures, and use atomics.
    pub has_fragment_storage: bool,
    /// Whether a shader that writes to storage can still have depth tested first.
    pub can_test_early: bool,
    /// Whether to send many draws as one command. lavapipe finishes each command that writes to
    /// storage before it starts the next.
    pub joins_draws: bool,
    /// The finest format that the device blends onto.
    pub canvas_format: TextureFormat,
    pub largest_texture: u32,
    /// Of a storage buffer, in bytes.
    pub largest_binding: u64,
    /// The most that the fragment lists may take, in bytes.
    pub list_bytes: u64,
    /// Mesa's OpenGL clears a buffer ahead of the passes that are queued to use it.
    pub clears_early: bool,
    /// Mesa's OpenGL on the CPU takes on gigabytes of work before it holds a submission back.
    pub queues_ahead: bool,
    /// OpenGL takes flat values from a triangle's last vertex.
    pub provokes_last: bool,
    /// OpenGL's clip space has depth from -1 to 1, which rounds small depths as coarsely as large.
    pub has_coarse_depth: bool,
}

impl Capabilities {
    /// The features that a device should have, if its adapter does.
    pub const WANTED_FEATURES: Features = UNORM_CANVAS
        .union(Features::INDIRECT_FIRST_INSTANCE)
        .union(Features::SHADER_EARLY_DEPTH_TEST);

    /// Those of a device of `adapter` that was made with `features` and `limits`.
    pub fn new(adapter: &wgpu::Adapter, features: Features, limits: &Limits) -> Self {
        let unorm = adapter.get_texture_format_features(TextureFormat::Rgba16Unorm);
        let blends_unorm = features.contains(UNORM_CANVAS)
            && unorm.allowed_usages.contains(wgpu::TextureUsages::RENDER_ATTACHMENT)
            && unorm.flags.contains(FormatFlags::BLENDABLE);
        let backend = adapter.get_info().backend;
        let is_gl = backend == wgpu::Backend::Gl;
        let is_software = adapter.get_info().device_type == wgpu::DeviceType::Cpu;
        let flags = adapter.get_downlevel_capabilities().flags;
        let largest_binding = limits.max_storage_buffer_binding_size.min(limits.max_buffer_size);
        let can_store = |format| {
            let features = adapter.get_texture_format_features(format);
            let access = FormatFlags::STORAGE_READ_ONLY | FormatFlags::STORAGE_WRITE_ONLY;
            features.allowed_usages.contains(wgpu::TextureUsages::STORAGE_BINDING)
                && features.flags.contains(access)
        };
        // On the CPU, drawing a picture in pieces costs less than more memory is worth.
        let list_mib = match adapter.get_info().device_type {
            wgpu::DeviceType::DiscreteGpu => 1024,
            wgpu::DeviceType::Cpu => 128,
            _ => 512,
        };
        Self {
            list_bytes: largest_binding.min(list_mib << 20),
            is_software,
            clears_early: is_gl,
            queues_ahead: is_gl && is_software,
            has_fragment_storage: flags.contains(DownlevelFlags::FRAGMENT_WRITABLE_STORAGE)
                && [TextureFormat::R32Uint, TextureFormat::Rgba32Uint].into_iter().all(can_store)
                && limits.max_storage_buffers_per_shader_stage >= 1
                && limits.max_storage_textures_per_shader_stage >= STORAGE_TEXTURES
                && limits.max_texture_dimension_2d >= 2048
                && largest_binding >= 1 << 20,
            can_test_early: features.contains(Features::SHADER_EARLY_DEPTH_TEST),
            joins_draws: backend == wgpu::Backend::Vulkan
                && flags.contains(DownlevelFlags::INDIRECT_EXECUTION)
                && features.contains(Features::INDIRECT_FIRST_INSTANCE),
            canvas_format: if blends_unorm {
                TextureFormat::Rgba16Unorm
            } else {
                TextureFormat::Rgba16Float
            },
            largest_texture: limits.max_texture_dimension_2d,
            largest_binding,
            provokes_last: is_gl,
            has_coarse_depth: is_gl,
        }
    }

    /// Whether the device's depth is too coarse to clip at the stated `far`, so that shaders must.
    pub fn misses_far_plane(&self, frame: &Frame) -> bool {
        let [near, far] = frame.view.depth_range;
        let is_deep = frame.view.is_perspective && far > near * SHALLOW_VIEW;
        self.has_coarse_depth && is_deep && frame.scene.camera.far.is_some()
    }

    /// Why the adapter cannot run `method`, if it cannot.
    pub fn obstacle_to(&self, method: Method) -> Option<&'static str> {
        let needs_atomics = matches!(method, Method::ABuffer | Method::DualPeel);
        (needs_atomics && !self.has_fragment_storage)
            .then_some("its fragment shaders cannot write to buffers and textures")
    }

    /// The method that will draw `frame`. `peel` stands in for any that cannot.
    pub fn method_for(
        &self,
        frame: &Frame,
        never_blocks: bool,
        warnings: &mut Vec<String>,
    ) -> Method {
        // Peeling cannot know when to stop without waiting.
        if never_blocks && frame.method.is_exact() {
            let Some(obstacle) = self.obstacle_to(Method::ABuffer) else { return Method::ABuffer };
            warnings.push(format!(
                "`sorted` was used: a frame that never blocks needs `a-buffer`, which this adapter \
                 cannot run, as {obstacle}"
            ));
            return Method::Sorted;
        }
        let wanted = if frame.method == Method::Auto { Method::ABuffer } else { frame.method };
        match self.obstacle_to(wanted) {
            Some(obstacle) => {
                if frame.method == Method::ABuffer {
                    warnings.push(format!(
                        "`peel` was used: this adapter cannot run `a-buffer`, as {obstacle}"
                    ));
                }
                Method::Peel
            }
            // Its front layers are joined from near to far, which only `over` allows.
            None if wanted == Method::DualPeel && !frame.is_all_over() => Method::Peel,
            None => wanted,
        }
    }
}
