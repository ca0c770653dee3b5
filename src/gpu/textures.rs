//! Textures on the device, each uploaded once.

use glam::UVec2;
use rustc_hash::FxHashMap;
use wgpu::{BindingResource, TextureFormat, TextureUsages};

use super::resources::{Resources, bind_group};
use super::surroundings::Volumes;
use crate::cache::IdentityCache;
use crate::frame::mipmaps::{MAP_COUNT, Mipmaps, Reading};
use crate::scene::{ColorSpace, Filter, Sampler, Texture, TextureMap, Wrap};

const USAGE: TextureUsages = TextureUsages::TEXTURE_BINDING.union(TextureUsages::COPY_DST);

/// A material's maps as the device reads them.
pub type MapSet = [Option<(wgpu::TextureView, Sampler)>; MAP_COUNT];

pub struct Textures {
    uploads: IdentityCache<Texture, Reading, wgpu::TextureView>,
    samplers: FxHashMap<Sampler, wgpu::Sampler>,
    /// Bound for the maps that a material does not have.
    blank: wgpu::TextureView,
    pub volumes: Volumes,
}

impl Textures {
    pub fn new(resources: &Resources) -> Self {
        let blank = resources.texture("no map", TextureFormat::Rgba8Unorm, UVec2::ONE, 1, USAGE);
        let blank = blank.create_view(&Default::default());
        let volumes = Volumes::new(resources);
        Self { uploads: IdentityCache::default(), samplers: FxHashMap::default(), blank, volumes }
    }

    pub fn sweep(&mut self) {
        self.uploads.sweep();
    }

    pub fn view_of(
        &mut self,
        resources: &Resources,
        map: &TextureMap,
        reading: Reading,
    ) -> wgpu::TextureView {
        let make = || upload(resources, &map.texture, reading);
        self.uploads.get_or_insert_with(&map.texture, reading, make).clone()
    }

    pub fn bind(
        &mut self,
        device: &wgpu::Device,
        layout: &wgpu::BindGroupLayout,
        maps: &MapSet,
    ) -> wgpu::BindGroup {
        let bound = maps.each_ref().map(|map| {
            let plain = (self.blank.clone(), Sampler::new(Filter::Nearest));
            let (view, sampler) = map.clone().unwrap_or(plain);
            let make = || device.create_sampler(&sampler_descriptor(sampler));
            (view, self.samplers.entry(sampler).or_insert_with(make).clone())
        });
        let resources = bound.iter().flat_map(|(view, sampler)| {
            [BindingResource::TextureView(view), BindingResource::Sampler(sampler)]
        });
        bind_group(device, layout, resources)
    }
}

/// A texture that is too large for the device starts at its first level that fits.
fn upload(resources: &Resources, texture: &Texture, reading: Reading) -> wgpu::TextureView {
    let fits = |size: UVec2| size.max_element() <= resources.caps.largest_texture;
    let has_mipmaps = reading.has_mipmaps || !fits(texture.size().into());
    let mipmaps = Mipmaps::new(texture, Reading { has_mipmaps, ..reading });
    let levels = (0..mipmaps.level_count()).map(|number| mipmaps.level(texture, number));
    let levels: Vec<_> = levels.filter(|level| fits(level.size)).collect();
    let format = match reading.space {
        ColorSpace::Srgb => TextureFormat::Rgba8UnormSrgb,
        ColorSpace::Raw => TextureFormat::Rgba8Unorm,
    };
    let uploaded = resources.texture("map", format, levels[0].size, levels.len() as u32, USAGE);
    for (level, number) in levels.iter().zip(0..) {
        resources.write_level(&uploaded, number, level.size, level.texels.as_flattened());
    }
    uploaded.create_view(&Default::default())
}

fn sampler_descriptor(sampler: Sampler) -> wgpu::SamplerDescriptor<'static> {
    let [address_mode_u, address_mode_v] = sampler.wrap.map(|wrap| match wrap {
        Wrap::Repeat => wgpu::AddressMode::Repeat,
        Wrap::Mirror => wgpu::AddressMode::MirrorRepeat,
        Wrap::Clamp => wgpu::AddressMode::ClampToEdge,
    });
    let [mag_filter, min_filter] = [sampler.magnify, sampler.minify].map(|filter| match filter {
        Filter::Linear => wgpu::FilterMode::Linear,
        Filter::Nearest => wgpu::FilterMode::Nearest,
    });
    let (mipmap_filter, lod_max_clamp) = match sampler.mipmaps {
        Some(Filter::Linear) => (wgpu::MipmapFilterMode::Linear, 32.0),
        Some(Filter::Nearest) => (wgpu::MipmapFilterMode::Nearest, 32.0),
        // Above 0, so that the minifying filter still applies.
        None => (wgpu::MipmapFilterMode::Nearest, 0.25),
    };
    wgpu::SamplerDescriptor {
        address_mode_u,
        address_mode_v,
        mag_filter,
        min_filter,
        mipmap_filter,
        lod_max_clamp,
        ..Default::default()
    }
}
