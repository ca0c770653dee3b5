//! Pipelines, each built when a frame first needs it and kept.
//!
//! Group 0 holds what a tile shares, group 1 a pass's inputs, and group 2 a material's maps.

use std::num::NonZeroU64;

use rustc_hash::FxHashMap;
use wgpu::{BindGroupLayout, BindingType, BufferBindingType, ShaderStages, TextureSampleType};

use super::layout;
use super::materials::Variant;
use super::program::{self, Constant, Interface, Program};
use crate::frame::mipmaps::MAP_COUNT;

pub const FLOAT_TEXTURE: BindingType = texture(TextureSampleType::Float { filterable: false });
pub const UINT_TEXTURE: BindingType = texture(TextureSampleType::Uint);

/// All that tells one pipeline of a program from another.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct PipelineKey {
    pub constants: Vec<Constant>,
    /// `None` for a pass over the screen.
    pub variant: Option<Variant>,
    pub formats: Vec<wgpu::TextureFormat>,
    pub blend: Option<wgpu::BlendState>,
    pub depth: Option<wgpu::DepthStencilState>,
}

pub struct Pipelines {
    device: wgpu::Device,
    pub shared_layout: BindGroupLayout,
    pub maps_layout: BindGroupLayout,
    /// For `shaders/pass/depth.wgsl`.
    pub nearest: wgpu::Sampler,
    input_layouts: FxHashMap<Vec<BindingType>, BindGroupLayout>,
    modules: FxHashMap<(&'static str, Interface), wgpu::ShaderModule>,
    built: FxHashMap<(&'static str, PipelineKey), wgpu::RenderPipeline>,
}

impl Pipelines {
    pub fn new(device: &wgpu::Device) -> Self {
        let uniform = |size: usize, has_dynamic_offset| BindingType::Buffer {
            ty: BufferBindingType::Uniform,
            has_dynamic_offset,
            min_binding_size: NonZeroU64::new(size as u64),
        };
        let volume = BindingType::Texture {
            sample_type: TextureSampleType::Float { filterable: true },
            view_dimension: wgpu::TextureViewDimension::D3,
            multisampled: false,
        };
        let shared = [
            uniform(size_of::<layout::Globals>(), false),
            uniform(size_of::<layout::Material>(), true),
            UINT_TEXTURE,
            UINT_TEXTURE,
            UINT_TEXTURE,
            volume,
            volume,
            BindingType::Sampler(wgpu::SamplerBindingType::Filtering),
            BindingType::Sampler(wgpu::SamplerBindingType::NonFiltering),
        ];
        let map = [
            texture(TextureSampleType::Float { filterable: true }),
            BindingType::Sampler(wgpu::SamplerBindingType::Filtering),
        ];
        Self {
            device: device.clone(),
            shared_layout: group_layout(device, ShaderStages::VERTEX_FRAGMENT, &shared),
            maps_layout: group_layout(device, ShaderStages::FRAGMENT, &map.repeat(MAP_COUNT)),
            nearest: device.create_sampler(&Default::default()),
            input_layouts: FxHashMap::default(),
            modules: FxHashMap::default(),
            built: FxHashMap::default(),
        }
    }

    pub fn input_layout(&mut self, types: Vec<BindingType>) -> BindGroupLayout {
        let make = |types: &Vec<_>| group_layout(&self.device, ShaderStages::FRAGMENT, types);
        self.input_layouts.entry(types).or_insert_with_key(make).clone()
    }

    pub fn get(
        &mut self,
        program: &Program,
        inputs: &BindGroupLayout,
        key: PipelineKey,
    ) -> wgpu::RenderPipeline {
        let key = (program.name, key);
        if let Some(pipeline) = self.built.get(&key) {
            return pipeline.clone();
        }
        let pipeline = self.build(program, inputs, &key.1);
        self.built.insert(key, pipeline.clone());
        pipeline
    }

    fn build(
        &mut self,
        program: &Program,
        inputs: &BindGroupLayout,
        key: &PipelineKey,
    ) -> wgpu::RenderPipeline {
        let interface = key.variant.map(|variant| variant.interface);
        let module = self.module(program, interface.unwrap_or_default());
        let groups = [Some(&self.shared_layout), Some(inputs), Some(&self.maps_layout)];
        let layout = self.device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            label: Some(program.name),
            bind_group_layouts: &groups[..if key.variant.is_some() { 3 } else { 2 }],
            immediate_size: 0,
        });
        let of_material = key.variant.iter().flat_map(|variant| &variant.constants);
        let constants: Vec<(&str, f64)> = key
            .constants
            .iter()
            .chain(of_material)
            .map(|&(name, value)| (name, value.into()))
            .collect();
        let options =
            wgpu::PipelineCompilationOptions { constants: &constants, ..Default::default() };
        let target = |&format| wgpu::ColorTargetState {
            format,
            blend: key.blend,
            write_mask: wgpu::ColorWrites::ALL,
        };
        let targets: Vec<_> = key.formats.iter().map(target).map(Some).collect();
        let attributes = key.variant.map(|variant| variant.format.attributes());
        let vertices = key.variant.zip(attributes.as_ref()).map(|(variant, attributes)| {
            let array_stride = 4 * variant.format.words() as u64;
            wgpu::VertexBufferLayout { array_stride, step_mode: Default::default(), attributes }
        });
        let buffers = [vertices, Some(layout::INSTANCES)];
        self.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some(program.name),
            layout: Some(&layout),
            vertex: wgpu::VertexState {
                module: &module,
                entry_point: Some("vertex"),
                compilation_options: options.clone(),
                buffers: if key.variant.is_some() { &buffers } else { &[] },
            },
            primitive: key.variant.map(|variant| variant.primitive).unwrap_or_default(),
            depth_stencil: key.depth.clone(),
            multisample: wgpu::MultisampleState::default(),
            fragment: Some(wgpu::FragmentState {
                module: &module,
                entry_point: Some(program.entry),
                compilation_options: options,
                targets: &targets,
            }),
            multiview_mask: None,
            cache: None,
        })
    }

    fn module(&mut self, program: &Program, interface: Interface) -> wgpu::ShaderModule {
        let compile = || {
            let source = wgpu::ShaderSource::Wgsl(program::source(program.file, interface).into());
            let descriptor = wgpu::ShaderModuleDescriptor { label: Some(program.name), source };
            // wgpu's guard against endless loops stops drivers from unrolling the loop over lights.
            let checks =
                wgpu::ShaderRuntimeChecks { force_loop_bounding: false, ..Default::default() };
            // SAFETY: every loop in `shaders/` counts up to a bound, halves a range, or uses up
            // the short keys of a finite list.
            unsafe { self.device.create_shader_module_trusted(descriptor, checks) }
        };
        self.modules.entry((program.name, interface)).or_insert_with(compile).clone()
    }
}

fn group_layout(
    device: &wgpu::Device,
    visibility: ShaderStages,
    types: &[BindingType],
) -> BindGroupLayout {
    let entry =
        |(binding, &ty)| wgpu::BindGroupLayoutEntry { binding, visibility, ty, count: None };
    let entries: Vec<_> = (0..).zip(types).map(entry).collect();
    device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
        label: None,
        entries: &entries,
    })
}

const fn texture(sample_type: TextureSampleType) -> BindingType {
    let view_dimension = wgpu::TextureViewDimension::D2;
    BindingType::Texture { sample_type, view_dimension, multisampled: false }
}
