//! Makes one texture of two, where a format keeps apart what a material keeps together.

use glam::{Affine2, Mat2, UVec2, Vec2, Vec4};
use rayon::prelude::*;

use crate::load::limits::MAX_BAKED_TEXELS;
use crate::load::parse_error::{ParseError, Parsed, quoted, refuse, require_memory};
use crate::scene::{Texture, TextureMap, Wrap};

/// Tiles of one map that are tried, in search of a patch over which both maps repeat.
const MOST_TILES: u16 = 8;
/// Texels along the side of a patch that holds many tiles, unless a map itself has more.
const LONGEST_SIDE: u32 = 4096;

/// Bakes the textures of one model, within a limit: a few images can be paired in many ways.
#[derive(Default)]
pub(crate) struct TextureBaker {
    texels: u64,
    /// For the reader to pass on.
    pub warnings: Vec<String>,
}

impl TextureBaker {
    /// A map whose texels are `mix` of the two maps' stored values, from 0 to 1; a missing map
    /// is white. `None` if both are missing.
    pub fn bake(
        &mut self,
        mut maps: [Option<&TextureMap>; 2],
        mix: impl Fn([Vec4; 2]) -> Vec4 + Sync,
    ) -> Parsed<Option<TextureMap>> {
        let Some(&first) = maps.iter().flatten().next() else { return Ok(None) };
        if let Some(second) = maps[1].take_if(|second| second.uv_set != first.uv_set) {
            let [first, second] = [first, second].map(|map| quoted(map.texture.name()));
            self.warnings.push(format!(
                "texture {second} is left out: it has other coordinates than {first}"
            ));
        }
        let mut baked = first.clone();
        if let [Some(first), Some(second)] = maps
            && first.texture_from_uv != second.texture_from_uv
        {
            (baked.texture_from_uv, baked.sampler.wrap) = self.common_patch([first, second]);
        }
        let own_from_baked = maps.map(|map| {
            let map = map.filter(|map| map.texture_from_uv != baked.texture_from_uv);
            let transform = map.map(|map| map.texture_from_uv * baked.texture_from_uv.inverse());
            transform.filter(Affine2::is_finite).unwrap_or_default()
        });
        let sizes = maps.iter().zip(&own_from_baked).filter_map(|(map, own)| {
            let texels = UVec2::from(map.as_ref()?.texture.size());
            let across =
                [own.x_axis, own.y_axis].map(|axis| (axis * texels.as_vec2()).length().round());
            Some(Vec2::from(across).as_uvec2().min(texels.max(UVec2::splat(LONGEST_SIDE))))
        });
        let size = sizes.fold(UVec2::ONE, UVec2::max);
        let count = size.as_u64vec2().element_product();
        self.texels += count;
        if self.texels > MAX_BAKED_TEXELS {
            refuse!("the model's combined textures pass the limit of {MAX_BAKED_TEXELS} texels");
        }
        require_memory(count * 4)?;

        let texel = |index: usize| {
            let place = UVec2::new(index as u32 % size.x, index as u32 / size.x);
            let uv = (place.as_vec2() + 0.5) / size.as_vec2();
            let values = [0, 1].map(|which| {
                maps[which].map_or(Vec4::ONE, |map| {
                    sample(map, own_from_baked[which].transform_point2(uv))
                })
            });
            mix(values).to_array().map(|channel| (channel * 255.0 + 0.5) as u8)
        };
        let texels = (0..count as usize).into_par_iter().map(texel).collect();
        let texture = Texture::new(first.texture.name(), size.into(), texels);
        baked.texture = texture.map_err(|error| ParseError::new(error.to_string()))?.into();
        Ok(Some(baked))
    }

    /// Where the baked map lies and how it wraps: the smallest patch over which both repeat.
    fn common_patch(&mut self, maps: [&TextureMap; 2]) -> (Affine2, [Wrap; 2]) {
        let repeats_over = |patch_from_uv: &Affine2| {
            maps.iter().all(|map| {
                let tiles = map.texture_from_uv.matrix2 * patch_from_uv.matrix2.inverse();
                let periods = Vec2::from(
                    map.sampler.wrap.map(|it| if it == Wrap::Mirror { 2.0 } else { 1.0 }),
                );
                let is_whole =
                    |axis: Vec2| (axis / periods).abs_diff_eq((axis / periods).round(), 1e-3);
                !map.sampler.wrap.contains(&Wrap::Clamp)
                    && is_whole(tiles.x_axis)
                    && is_whole(tiles.y_axis)
            })
        };
        let counts = (1..=MOST_TILES)
            .flat_map(|x| (1..=MOST_TILES).map(move |y| Vec2::new(x.into(), y.into())));
        let patches = counts.flat_map(|count| {
            maps.map(|map| {
                Affine2::from_mat2(Mat2::from_diagonal(count.recip())) * map.texture_from_uv
            })
        });
        let smallness = |patch: &Affine2| patch.matrix2.determinant().abs();
        if let Some(patch) =
            patches.filter(repeats_over).max_by(|a, b| smallness(a).total_cmp(&smallness(b)))
        {
            return (patch, [Wrap::Repeat; 2]);
        }
        let [first, second] = maps.map(|map| quoted(map.texture.name()));
        self.warnings.push(format!("textures {first} and {second} do not repeat together, so they are placed rightly only for coordinates from 0 to 1"));
        (Affine2::IDENTITY, [Wrap::Repeat; 2])
    }
}

/// The stored value at `point`, from 0 to 1. Bilinear, with no mixing across the texture's edge.
pub(crate) fn sample(map: &TextureMap, point: Vec2) -> Vec4 {
    let wrapped = [0, 1].map(|axis| match map.sampler.wrap[axis] {
        Wrap::Repeat => point[axis].rem_euclid(1.0),
        Wrap::Mirror => 1.0 - (point[axis].rem_euclid(2.0) - 1.0).abs(),
        Wrap::Clamp => point[axis].clamp(0.0, 1.0),
    });
    let (texels, size) = (map.texture.texels(), UVec2::from(map.texture.size()));
    let place = (Vec2::from(wrapped) * size.as_vec2() - 0.5).max(Vec2::ZERO);
    let (low, share) = (place.as_uvec2().min(size - 1), place.fract());
    let high = (low + 1).min(size - 1);
    let at = |x: u32, y: u32| Vec4::from(texels[(y * size.x + x) as usize].map(f32::from));
    let row = |y| at(low.x, y).lerp(at(high.x, y), share.x);
    row(low.y).lerp(row(high.y), share.y) / 255.0
}
