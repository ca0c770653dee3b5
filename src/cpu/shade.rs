//! One fragment's colour: the twin of `shaders/materials/surface.wgsl`.

use std::sync::Arc;

use glam::{DVec2, DVec3, UVec2, Vec2, Vec3, Vec4, Vec4Swizzles};

use crate::cache::IdentityCache;
use crate::frame::Frame;
use crate::frame::item::ShadingMode;
use crate::frame::mipmaps::{self, MAP_COUNT, Mipmaps, Reading};
use crate::frame::pbr::PbrSurface;
use crate::frame::studio::developed;
use crate::frame::surface::SurfacePoint;
use crate::frame::triangles::Triangle;
use crate::scene::view::Ray;
use crate::scene::{Texture, TextureMap, UvSet};

#[derive(Default)]
pub struct TextureCache(IdentityCache<Texture, Reading, Arc<Mipmaps>>);

pub type Maps<'a> = [Option<(&'a TextureMap, Arc<Mipmaps>)>; MAP_COUNT];

pub struct Shader<'a> {
    frame: &'a Frame<'a>,
    /// For each item, unless it has none.
    maps: Vec<Option<Box<Maps<'a>>>>,
}

/// A fragment's textures, with both sets of coordinates and their change to the next samples.
struct Lookup<'a> {
    maps: &'a Maps<'a>,
    uvs: Vec4,
    slopes: [Vec4; 2],
}

impl<'a> Shader<'a> {
    pub fn new(frame: &'a Frame<'a>, textures: &mut TextureCache) -> Self {
        textures.0.sweep();
        let maps = frame.items.iter().map(|item| {
            item.material().maps().into_iter().flatten().next()?;
            let maps = mipmaps::maps_of(item, frame.scene.image.color_space).map(|used| {
                let (map, reading) = used?;
                let make = || Mipmaps::new(&map.texture, reading);
                Some((map, textures.0.get_or_insert_with(&map.texture, reading, make).clone()))
            });
            maps.iter().any(Option::is_some).then(|| Box::new(maps))
        });
        Self { frame, maps: maps.collect() }
    }

    /// For depths alone.
    pub fn without_maps(frame: &'a Frame<'a>) -> Self {
        Self { frame, maps: Vec::new() }
    }

    pub fn maps_of(&self, item: usize) -> Option<&Maps<'a>> {
        self.maps.get(item)?.as_deref()
    }

    /// The colour of `triangle` along `ray`, which passes through `point` on the screen,
    /// or `None` where it is cut away or fails its alpha test.
    pub fn shade(&self, triangle: &Triangle, point: DVec2, ray: &Ray) -> Option<Vec4> {
        // Snapping can put a sample just outside the triangle; on a sliver that is a long way.
        let weights = triangle.weights_along(ray).max(DVec3::ZERO);
        let surface = SurfacePoint::new(self.frame, triangle, weights / weights.element_sum());
        let (item, material) = (surface.item, surface.item.material());
        if let Some(limit) = item.cut_above
            && self.frame.section.iter().all(|it| it.dot(surface.position().extend(1.0)) > limit)
        {
            return None;
        }
        let lookup = self.maps_of(triangle.item as usize).map(|maps| {
            let uvs = surface.uvs();
            let slopes = [DVec2::X, DVec2::Y].map(|step| {
                let uvs_at = |point| {
                    let weights = triangle.weights_along(&self.frame.ray(point));
                    SurfacePoint::new(self.frame, triangle, weights).uvs()
                };
                uvs_at(point + step / 2.0) - uvs_at(point - step / 2.0)
            });
            Lookup { maps, uvs, slopes }
        });
        let read = |map: usize| lookup.as_ref().and_then(|lookup| lookup.read(map));
        let base = surface.color() * read(mipmaps::BASE_MAP).unwrap_or(Vec4::ONE);
        let alpha = base.w.clamp(0.0, 1.0);
        if material.alpha_test.is_some_and(|test| !test.passes(alpha)) {
            return None;
        }
        let side = if triangle.is_front { 1.0 } else { -1.0 };
        let (color, shine) = self.lit(&surface, side, base.truncate(), read);
        let alpha = if item.keeps_alpha { alpha } else { 1.0 } * item.opacity;
        let is_developed =
            self.frame.lighting.stage.is_studio() && item.shading != ShadingMode::Unlit;
        let color = if is_developed { developed(color, shine, alpha) } else { color.extend(alpha) };
        Some(color.truncate().max(Vec3::ZERO).min(Vec3::ONE).extend(color.w))
    }

    /// With the part of it that is reflected and not scattered.
    fn lit(
        &self,
        surface: &SurfacePoint,
        side: f32,
        base: Vec3,
        read: impl Fn(usize) -> Option<Vec4>,
    ) -> (Vec3, Vec3) {
        let (lighting, material) = (&self.frame.lighting, surface.item.material());
        let normal = || surface.normal().normalize_or_zero() * side;
        let open = |normal| lighting.stage.openness(surface.position().as_vec3(), normal);
        let color = match surface.item.shading {
            ShadingMode::Unlit | ShadingMode::Gouraud => base,
            ShadingMode::Phong => {
                lighting.phong(material, base, surface.position().as_vec3(), normal())
            }
            ShadingMode::Flat => {
                lighting.phong(material, base, surface.centroid().as_vec3(), normal())
                    * open(normal())
            }
            ShadingMode::Normals => normal() * 0.5 + 0.5,
            ShadingMode::Depth => Vec3::splat(self.frame.nearness(surface.position())),
            ShadingMode::Pbr => {
                let mut normal = surface.normal().normalize_or_zero();
                if let Some(texel) = read(mipmaps::NORMAL_MAP) {
                    normal = mapped_normal(normal, surface.tangent(), texel, material.normal_scale);
                }
                let factors = read(mipmaps::METALLIC_ROUGHNESS_MAP).unwrap_or(Vec4::ONE);
                let baked = read(mipmaps::OCCLUSION_MAP).map_or(1.0, |texel| texel.x);
                let emission = read(mipmaps::EMISSIVE_MAP).map_or(Vec3::ONE, Vec4::truncate);
                let surface = PbrSurface {
                    base,
                    metallic: material.metallic * factors.z,
                    roughness: material.roughness * factors.y,
                    occlusion: 1.0 + material.occlusion_strength * (baked - 1.0),
                    position: surface.position().as_vec3(),
                    normal: normal * side,
                };
                let ((color, shine), open) = (surface.lit_by(lighting), open(surface.normal));
                return (color * open + material.emissive * emission, shine * open);
            }
        };
        (color, Vec3::ZERO)
    }
}

fn mapped_normal(normal: Vec3, tangent: Vec4, texel: Vec4, scale: f32) -> Vec3 {
    let along = tangent.truncate().reject_from_normalized(normal).normalize_or_zero();
    let across = normal.cross(along) * tangent.w.signum();
    let bump = texel.truncate() * 2.0 - 1.0;
    ((along * bump.x + across * bump.y) * scale + normal * bump.z).normalize_or_zero()
}

impl Lookup<'_> {
    fn read(&self, index: usize) -> Option<Vec4> {
        let (map, mipmaps) = self.maps[index].as_ref()?;
        let set =
            |both: Vec4| -> Vec2 { if map.uv_set == UvSet::First { both.xy() } else { both.zw() } };
        let size = UVec2::from(map.texture.size()).as_vec2();
        let [along_x, along_y] = self.slopes.map(|slope| {
            (map.texture_from_uv.transform_vector2(set(slope)) * size).length_squared()
        });
        let uv = map.texture_from_uv.transform_point2(set(self.uvs));
        Some(mipmaps.sample(&map.texture, &map.sampler, uv, along_x.max(along_y).log2() / 2.0))
    }
}
