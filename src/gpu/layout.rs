//! The structs that the host shares with the shaders. A test holds them to naga's layouts.

use bytemuck::{Pod, Zeroable};
use wgpu::{VertexBufferLayout, VertexStepMode, vertex_attr_array};

use crate::frame::mipmaps::MAP_COUNT;
use crate::scene::limits::MAX_LIGHTS;

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct DirectLight {
    pub place: [f32; 4],
    pub color: [f32; 4],
    pub cone: [f32; 4],
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Globals {
    pub clip_from_view: [f32; 16],
    pub screen_plane_from_view: [f32; 16],
    pub background_premul: [f32; 4],
    pub section: [[f32; 4]; 3],
    pub host_depth: [f32; 4],
    pub stage_from_view: [f32; 4],
    pub grid: [f32; 4],
    pub ambient: [f32; 3],
    pub has_environment: u32,
    pub size: [u32; 2],
    pub origin: [u32; 2],
    pub window: [u32; 2],
    pub depth_range: [f32; 2],
    pub depth_slack: [f32; 2],
    pub flat_contact_slack: [f32; 2],
    pub flat_contacts: [u32; 2],
    pub blend_run_count: u32,
    pub padding: u32,
    pub lights: [DirectLight; MAX_LIGHTS],
}

#[repr(C)]
#[derive(Clone, Copy, Default, Pod, Zeroable)]
pub struct MapPlacement {
    pub u_row: [f32; 4],
    pub v_row: [f32; 4],
    pub offset: [f32; 2],
    pub size: [f32; 2],
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Material {
    pub specular: [f32; 3],
    pub shininess: f32,
    pub emissive: [f32; 3],
    pub opacity: f32,
    pub alpha_outcomes: [f32; 3],
    pub alpha_reference: f32,
    pub source_factor: [f32; 3],
    pub least_alpha: f32,
    pub metallic: f32,
    pub roughness: f32,
    pub normal_scale: f32,
    pub occlusion_strength: f32,
    pub stroke_radius: f32,
    pub equal_within: f32,
    pub cut_above: f32,
    pub padding: f32,
    pub maps: [MapPlacement; MAP_COUNT],
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Instance {
    pub view_rows: [[f32; 4]; 3],
    pub normal_matrix: [f32; 9],
    pub color: [f32; 4],
    pub first_order: u32,
    pub contact_starts: [u32; 2],
    pub handedness: f32,
}

/// Its locations follow those of a [`VertexFormat`](super::vertex_format::VertexFormat).
pub const INSTANCES: VertexBufferLayout = VertexBufferLayout {
    array_stride: size_of::<Instance>() as u64,
    step_mode: VertexStepMode::Instance,
    attributes: &vertex_attr_array![
        7 => Float32x4, 8 => Float32x4, 9 => Float32x4, 10 => Float32x3, 11 => Float32x3,
        12 => Float32x3, 13 => Float32x4, 14 => Uint32x3, 15 => Float32,
    ],
};
