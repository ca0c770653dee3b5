//! A block's texels: the twin, in lanes, of the look-ups in `cpu::shade`.

use fearless_simd::f32x8;
use fearless_simd::prelude::*;
use glam::{UVec2, Vec2, Vec3, Vec4};

use super::lanes::{Colors, LANES, Lanes, Triple, log2, set_color_in};
use super::setup::Setup;
use crate::cpu::shade::Maps;
use crate::frame::item::Item;
use crate::frame::mipmaps::{self, Mipmaps};
use crate::scene::{TextureMap, UvSet};

/// Where a block's samples lie on a triangle that has maps.
pub struct Lookup<'a, S: Simd> {
    pub maps: &'a Maps<'a>,
    pub item: &'a Item<'a>,
    pub setup: &'a Setup,
    pub mask: u8,
    pub weights: Triple<S>,
    /// The weights' change along x and along y.
    pub slopes: [Triple<S>; 2],
}

impl<S: Simd> Lookup<'_, S> {
    /// The colour and the alpha of map number `index`. One that the material lacks is white.
    #[inline(always)]
    pub fn read(&self, simd: S, index: usize) -> (Triple<S>, f32x8<S>) {
        let Some((map, mipmaps)) = &self.maps[index] else {
            return (Triple::splat(simd, Vec3::ONE), f32x8::splat(simd, 1.0));
        };
        let ([us, vs], size) = (self.coordinates(map), UVec2::from(map.texture.size()).as_vec2());
        let mut longest = f32x8::splat(simd, 0.0);
        for slope in self.slopes {
            let (u, v) = (slope.along((us - us.x) * size.x), slope.along((vs - vs.x) * size.y));
            longest = longest.max(u * u + v * v);
        }
        let places = [
            self.weights.along(us).to_array(),
            self.weights.along(vs).to_array(),
            (log2(longest) * 0.5).to_array(),
        ];
        let [red, green, blue, alpha] = sample(map, mipmaps, self.mask, &places);
        (Triple::load(simd, &[red, green, blue]), f32x8::load_array(simd, alpha))
    }

    /// The corners' u and v on `map`.
    fn coordinates(&self, map: &TextureMap) -> [Vec3; 2] {
        let mesh = self.item.mesh();
        let uvs = if map.uv_set == UvSet::First { &mesh.uvs } else { &mesh.second_uvs };
        let uv = |vertex: u32| uvs.get(vertex as usize).copied().unwrap_or_default();
        let [a, b, c] = self.setup.vertices.map(|it| map.texture_from_uv.transform_point2(uv(it)));
        [Vec3::new(a.x, b.x, c.x), Vec3::new(a.y, b.y, c.y)]
    }

    /// `normal`, as the normal map bends it; the factors of a page's details; and the emission.
    #[inline(always)]
    pub fn pbr(&self, simd: S, mut normal: Triple<S>) -> [Triple<S>; 3] {
        let (material, mut texels) = (self.item.material(), [normal; mipmaps::MAP_COUNT]);
        for (index, texel) in texels.iter_mut().enumerate().skip(mipmaps::BASE_MAP + 1) {
            *texel = self.read(simd, index).0;
        }
        if self.maps[mipmaps::NORMAL_MAP].is_some() {
            let (tangents, signs) = self.tangents();
            let (tangent, unit) = (self.weights.mix(&tangents), normal.normalized());
            let along = (tangent - unit * unit.dot(tangent)).normalized();
            let across =
                unit.cross(along) * f32x8::splat(simd, 1.0).copysign(self.weights.along(signs));
            let bump = texels[mipmaps::NORMAL_MAP] * f32x8::splat(simd, 2.0)
                - Triple::splat(simd, Vec3::ONE);
            normal = (along * bump.x + across * bump.y) * f32x8::splat(simd, material.normal_scale)
                + unit * bump.z;
        }
        let factors = Triple {
            x: texels[mipmaps::METALLIC_ROUGHNESS_MAP].z * material.metallic,
            y: texels[mipmaps::METALLIC_ROUGHNESS_MAP].y * material.roughness,
            z: (texels[mipmaps::OCCLUSION_MAP].x - 1.0) * material.occlusion_strength + 1.0,
        };
        [normal, factors, texels[mipmaps::EMISSIVE_MAP] * Triple::splat(simd, material.emissive)]
    }

    /// The corners' tangents and their signs, for the side that is seen.
    fn tangents(&self) -> ([Vec3; 3], Vec3) {
        let tangents = self.setup.vertices.map(|it| {
            self.item.tangent_in_view(self.item.mesh().tangents[it as usize]) * self.setup.side()
        });
        (tangents.map(Vec4::truncate), tangents.map(|it| it.w).into())
    }
}

/// The texels of the lanes in `mask`, each at its u, v and level of detail.
fn sample(map: &TextureMap, mipmaps: &Mipmaps, mask: u8, [u, v, lod]: &[Lanes; 3]) -> Colors {
    let mut texels = Colors::default();
    for lane in (0..LANES).filter(|lane| mask >> lane & 1 == 1) {
        let uv = Vec2::new(u[lane], v[lane]);
        set_color_in(&mut texels, lane, mipmaps.sample(&map.texture, &map.sampler, uv, lod[lane]));
    }
    texels
}
