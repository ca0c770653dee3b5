//! The studio's occlusion and the panorama on the device, each uploaded once.

use glam::UVec3;
use wgpu::TextureFormat;
use wgpu::util::{DeviceExt, TextureDataOrder};

use super::resources::Resources;
use crate::cache::IdentityCache;
use crate::frame::studio::Stage;
use crate::scene::surroundings::{Occlusion, Panorama};

pub struct Volumes {
    occlusions: IdentityCache<Occlusion, (), wgpu::TextureView>,
    panoramas: IdentityCache<Panorama, (), wgpu::TextureView>,
    /// Bound for what a frame does not have.
    blank: wgpu::TextureView,
    sampler: wgpu::Sampler,
}

impl Volumes {
    pub fn new(resources: &Resources) -> Self {
        let (mag_filter, min_filter) = (wgpu::FilterMode::Linear, wgpu::FilterMode::Linear);
        Self {
            occlusions: IdentityCache::default(),
            panoramas: IdentityCache::default(),
            blank: upload(resources, TextureFormat::Rgba8Unorm, UVec3::ONE, &[0; 4]),
            sampler: resources.device.create_sampler(&wgpu::SamplerDescriptor {
                mag_filter,
                min_filter,
                ..Default::default()
            }),
        }
    }

    /// The occlusion and the panorama of `stage`, and their sampler.
    pub fn of(
        &mut self,
        resources: &Resources,
        stage: &Stage,
    ) -> ([wgpu::TextureView; 2], wgpu::Sampler) {
        self.occlusions.sweep();
        self.panoramas.sweep();
        let occlusion = stage.occlusion.as_ref().map(|it| {
            let make =
                || upload(resources, TextureFormat::Rgba8Unorm, it.size, it.texels.as_flattened());
            self.occlusions.get_or_insert_with(it, (), make).clone()
        });
        let panorama = stage.panorama.as_ref().map(|it| {
            let make = || {
                let halves = it
                    .texels
                    .iter()
                    .flat_map(|it| it.extend(1.0).to_array())
                    .map(half::f16::from_f32);
                let size = UVec3::from(
                    [Panorama::SIDE, Panorama::SIDE, Panorama::LEVELS].map(|it| it as u32),
                );
                upload(
                    resources,
                    TextureFormat::Rgba16Float,
                    size,
                    &Vec::from_iter(halves.flat_map(half::f16::to_le_bytes)),
                )
            };
            self.panoramas.get_or_insert_with(it, (), make).clone()
        });
        ([occlusion, panorama].map(|it| it.unwrap_or(self.blank.clone())), self.sampler.clone())
    }
}

fn upload(
    resources: &Resources,
    format: TextureFormat,
    size: UVec3,
    bytes: &[u8],
) -> wgpu::TextureView {
    let descriptor = wgpu::TextureDescriptor {
        label: Some("surroundings"),
        size: wgpu::Extent3d { width: size.x, height: size.y, depth_or_array_layers: size.z },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D3,
        format,
        usage: wgpu::TextureUsages::TEXTURE_BINDING,
        view_formats: &[],
    };
    let texture = resources.device.create_texture_with_data(
        &resources.queue,
        &descriptor,
        TextureDataOrder::LayerMajor,
        bytes,
    );
    texture.create_view(&Default::default())
}
