//! Makes one texture of two, where a format keeps apart what a material keeps together.

use glam::{Affine2, UVec2, Vec2, Vec4};
use rayon::prelude::*;

use crate::load::limits::MAX_BAKED_TEXELS;
use crate::load::parse_error::{ParseError, Parsed, refuse, require_memory};
use crate::scene::{Texture, TextureMap};

/// Bakes the textures of one model, within a limit: a few images can be paired in many ways.
#[derive(Default)]
pub(crate) struct TextureBaker {
    texels: u64,
}

impl TextureBaker {
    /// A map whose texels are `mix` of the two maps' stored values, from 0 to 1; a missing map
    /// is white. It lies as the first does, at the larger one's size. `None` if both are missing.
    pub fn bake(
        &mut self,
        maps: [Option<&TextureMap>; 2],
        mix: impl Fn([Vec4; 2]) -> Vec4 + Sync,
    ) -> Parsed<Option<TextureMap>> {
        let Some(&first) = maps.iter().flatten().next() else { return Ok(None) };
        let textures = maps.iter().flatten().map(|map| &map.texture);
        let largest = textures.max_by_key(|t| t.texels().len()).unwrap_or(&first.texture);
        let (size @ [width, _], count) = (largest.size(), largest.texels().len());
        self.texels += count as u64;
        if self.texels > MAX_BAKED_TEXELS {
            refuse!("the model's combined textures pass the limit of {MAX_BAKED_TEXELS} texels");
        }
        require_memory(count as u64 * 4)?;

        let own_from_baked = maps.map(|map| {
            let map = map.filter(|map| map.texture_from_uv != first.texture_from_uv);
            let transform = map.map(|map| map.texture_from_uv * first.texture_from_uv.inverse());
            transform.filter(Affine2::is_finite).unwrap_or_default()
        });
        let texel = |index: usize| {
            let place = UVec2::new(index as u32 % width, index as u32 / width);
            let uv = (place.as_vec2() + 0.5) / UVec2::from(size).as_vec2();
            let values = [0, 1].map(|which| match maps[which] {
                Some(map) => sample(&map.texture, own_from_baked[which].transform_point2(uv)),
                None => Vec4::ONE,
            });
            mix(values).to_array().map(|channel| (channel * 255.0 + 0.5) as u8)
        };
        let texels = (0..count).into_par_iter().map(texel).collect();
        let texture = Texture::new(first.texture.name(), size, texels);
        let texture = texture.map_err(|error| ParseError::new(error.to_string()))?.into();
        Ok(Some(TextureMap { texture, ..first.clone() }))
    }
}

/// Bilinear and repeating, but with no mixing across the texture's edge.
fn sample(texture: &Texture, uv: Vec2) -> Vec4 {
    let size = UVec2::from(texture.size());
    let place = (uv.fract_gl() * size.as_vec2() - 0.5).max(Vec2::ZERO);
    let (low, share) = (place.as_uvec2().min(size - 1), place.fract());
    let high = (low + 1).min(size - 1);
    let at =
        |x: u32, y: u32| Vec4::from(texture.texels()[(y * size.x + x) as usize].map(f32::from));
    let row = |y| at(low.x, y).lerp(at(high.x, y), share.x);
    row(low.y).lerp(row(high.y), share.y) / 255.0
}
