//! Mipmaps, made on the host so that every driver and the CPU read the same texels.

use std::sync::{Arc, LazyLock};

use glam::{IVec2, UVec2, Vec2, Vec4};
use rayon::prelude::*;

use super::item::{Item, ShadingMode};
use super::pixels::Encoder;
use super::screen::Rect;
use crate::scene::color::premultiplied;
use crate::scene::{Blend, ColorSpace, Filter, Sampler, Texture, TextureMap, Wrap};

/// A material's maps, in the order in which both engines keep them.
pub const MAP_COUNT: usize = 5;
pub const BASE_MAP: usize = 0;
pub const METALLIC_ROUGHNESS_MAP: usize = 1;
pub const NORMAL_MAP: usize = 2;
pub const OCCLUSION_MAP: usize = 3;
pub const EMISSIVE_MAP: usize = 4;

/// How a texture's texels are read. One texture may be read in several ways.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Reading {
    pub space: ColorSpace,
    pub has_mipmaps: bool,
    /// Whether alpha is coverage, so that the colour of clear texels means nothing.
    pub is_cut_out: bool,
}

/// The maps that an item's shading reads.
pub fn maps_of<'a>(
    item: &Item<'a>,
    color_space: ColorSpace,
) -> [Option<(&'a TextureMap, Reading)>; MAP_COUNT] {
    let (material, is_pbr) = (item.material(), item.shading == ShadingMode::Pbr);
    let hides_clear = match material.alpha_test {
        Some(test) => !test.passes(0.0),
        None => item.keeps_alpha && item.blend() == Blend::OVER,
    };
    let mut maps = [
        (&material.texture, color_space, true),
        (&material.metallic_roughness_map, ColorSpace::Raw, is_pbr),
        (&material.normal_map, ColorSpace::Raw, is_pbr && !item.part.mesh.tangents.is_empty()),
        (&material.occlusion_map, ColorSpace::Raw, is_pbr),
        (&material.emissive_map, color_space, is_pbr),
    ]
    .map(|(map, space, is_read)| {
        let map = map.as_ref().filter(|_| is_read)?;
        Some((
            map,
            Reading { space, has_mipmaps: map.sampler.mipmaps.is_some(), is_cut_out: false },
        ))
    });
    if let Some((map, reading)) = &mut maps[BASE_MAP] {
        reading.is_cut_out = hides_clear && map.texture.has_alpha();
    }
    maps
}

#[derive(Clone, Copy)]
pub struct Level<'a> {
    pub size: UVec2,
    pub texels: &'a [[u8; 4]],
}

/// The levels below a texture's full size, each half the last.
pub struct Mipmaps {
    /// In place of the texture's own texels.
    full: Option<Vec<[u8; 4]>>,
    smaller: Vec<(UVec2, Vec<[u8; 4]>)>,
    decoded: &'static [f32; 256],
    /// Likewise for alpha.
    shares: &'static [f32; 256],
}

impl Mipmaps {
    pub fn new(texture: &Texture, reading: Reading) -> Arc<Self> {
        let full = reading.is_cut_out.then(|| bled(texture.size().into(), texture.texels()));
        let [decoded, shares] = [reading.space, ColorSpace::Raw].map(decoding_table);
        let mut mipmaps = Self { full, smaller: Vec::new(), decoded, shares };
        loop {
            let last = mipmaps.level(texture, mipmaps.smaller.len());
            if !reading.has_mipmaps || last.size == UVec2::ONE {
                return Arc::new(mipmaps);
            }
            let (size, texels) = mipmaps.halved(last, reading);
            mipmaps
                .smaller
                .push((size, if reading.is_cut_out { bled(size, &texels) } else { texels }));
        }
    }

    pub fn level_count(&self) -> usize {
        self.smaller.len() + 1
    }

    pub fn level<'a>(&'a self, texture: &'a Texture, number: usize) -> Level<'a> {
        match number.checked_sub(1).map(|below| &self.smaller[below]) {
            None => Level {
                size: texture.size().into(),
                texels: self.full.as_deref().unwrap_or(texture.texels()),
            },
            Some((size, texels)) => Level { size: *size, texels },
        }
    }

    /// The colour at `uv`, where one sample spans 2 to the power `lod` full-size texels.
    pub fn sample(&self, texture: &Texture, sampler: &Sampler, uv: Vec2, lod: f32) -> Vec4 {
        let filter = if lod > 0.0 { sampler.minify } else { sampler.magnify };
        let at_level = |number: u8| {
            self.sample_level(self.level(texture, number.into()), filter, sampler.wrap, uv)
        };
        let lod = lod.max(0.0).min(self.smaller.len() as f32);
        let (finer, share) = (lod as u8, lod - f32::from(lod as u8));
        match sampler.mipmaps {
            Some(Filter::Linear) if share > 0.0 => at_level(finer).lerp(at_level(finer + 1), share),
            _ => at_level(finer + u8::from(share >= 0.5)),
        }
    }

    fn sample_level(&self, level: Level, filter: Filter, wrap: [Wrap; 2], uv: Vec2) -> Vec4 {
        let column = |x: i32| wrapped(x, level.size.x, wrap[0]);
        let row =
            |y: i32| &level.texels[wrapped(y, level.size.y, wrap[1]) * level.size.x as usize..];
        let point = (uv * level.size.as_vec2()).clamp(Vec2::splat(-1e9), Vec2::splat(1e9));
        if filter == Filter::Nearest {
            let at = floored(point);
            return self.decode(row(at.y)[column(at.x)]);
        }
        let corner = floored(point - 0.5);
        let (share, left, right) =
            (point - 0.5 - corner.as_vec2(), column(corner.x), column(corner.x + 1));
        let along = |row: &[[u8; 4]]| self.decode(row[left]).lerp(self.decode(row[right]), share.x);
        along(row(corner.y)).lerp(along(row(corner.y + 1)), share.y)
    }

    #[inline]
    fn decode(&self, [red, green, blue, alpha]: [u8; 4]) -> Vec4 {
        let channel = |byte| self.decoded[usize::from(byte)];
        Vec4::new(channel(red), channel(green), channel(blue), self.shares[usize::from(alpha)])
    }

    /// Averages in linear light, or dark and bright detail would fade to too dark a grey.
    fn halved(
        &self,
        level: Level,
        Reading { space, is_cut_out, .. }: Reading,
    ) -> (UVec2, Vec<[u8; 4]>) {
        let size = (level.size / 2).max(UVec2::ONE);
        let (encoder, source) = (Encoder::of(space), level.size.as_usizevec2());
        // Only the last block of an odd side is three texels long.
        let block = |at: usize, side: usize, count: u32| {
            2 * at..if at + 1 == count as usize { side } else { 2 * at + 2 }
        };
        let mut texels = vec![[0; 4]; Rect::of_size(size).area() as usize];
        texels.par_chunks_mut(size.x as usize).enumerate().for_each(|(y, row)| {
            let rows = block(y, source.y, size.y);
            let even = if rows.len() == 2 && !is_cut_out { row.len() - source.x % 2 } else { 0 };
            let pairs = |y: usize| level.texels[y * source.x..].as_chunks::<2>().0;
            let blocks = pairs(rows.start).iter().zip(pairs(rows.end - 1));
            for (texel, (&[a, b], &[c, d])) in row[..even].iter_mut().zip(blocks) {
                *texel = if space == ColorSpace::Raw || [a, b, c] == [b, c, d] {
                    mean_of_bytes([a, b, c, d])
                } else {
                    encoder.straight(
                        (self.decode(a) + self.decode(b) + self.decode(c) + self.decode(d)) * 0.25,
                    )
                };
            }
            for (x, texel) in row.iter_mut().enumerate().skip(even) {
                let (columns, mut sum) = (block(x, source.x, size.x), Vec4::ZERO);
                for row in rows.clone() {
                    for &stored in &level.texels[row * source.x..][columns.clone()] {
                        let color = self.decode(stored);
                        sum += if is_cut_out { premultiplied(color) } else { color };
                    }
                }
                let mut mean = sum / (rows.len() * columns.len()) as f32;
                if is_cut_out && mean.w > 0.0 {
                    mean = (mean / mean.w).with_w(mean.w);
                }
                *texel = encoder.straight(mean);
            }
        });
        (size, texels)
    }
}

/// Two channels at a time, each in sixteen bits.
#[inline]
fn mean_of_bytes([a, b, c, d]: [[u8; 4]; 4]) -> [u8; 4] {
    const EVEN: u32 = 0x00ff_00ff;
    let mean = |shift: u32| {
        let pair = |texel| u32::from_le_bytes(texel) >> shift & EVEN;
        ((pair(a) + pair(b) + pair(c) + pair(d) + 0x0002_0002) >> 2 & EVEN) << shift
    };
    (mean(0) | mean(8)).to_le_bytes()
}

/// `floor` is a call on plain x86-64.
#[inline]
fn floored(point: Vec2) -> IVec2 {
    let whole = point.as_ivec2();
    whole - IVec2::from(whole.as_vec2().cmpgt(point))
}

/// Gives clear texels the colour of those beside them, which filtering mixes them with.
fn bled(size: UVec2, texels: &[[u8; 4]]) -> Vec<[u8; 4]> {
    let texel = |(index, &own): (usize, &[u8; 4])| {
        if own[3] > 0 {
            return own;
        }
        let at = IVec2::new((index % size.x as usize) as i32, (index / size.x as usize) as i32);
        let beside = (0..9).map(|step| at + IVec2::new(step % 3 - 1, step / 3 - 1)).map(|it| {
            let [x, y] =
                [(it.x, size.x), (it.y, size.y)].map(|(at, size)| wrapped(at, size, Wrap::Repeat));
            Vec4::from(texels[y * size.x as usize + x].map(f32::from))
        });
        let sum: Vec4 = beside.map(premultiplied).sum();
        (sum / sum.w.max(1.0) + 0.5).with_w(0.0).to_array().map(|channel| channel as u8)
    };
    texels.par_iter().enumerate().map(texel).collect()
}

fn decoding_table(space: ColorSpace) -> &'static [f32; 256] {
    static TABLES: LazyLock<[[f32; 256]; 2]> = LazyLock::new(|| {
        let table =
            |space: ColorSpace| std::array::from_fn(|byte| space.decode(byte as f32 / 255.0));
        [ColorSpace::Raw, ColorSpace::Srgb].map(table)
    });
    &TABLES[usize::from(space == ColorSpace::Srgb)]
}

#[inline]
fn wrapped(index: i32, size: u32, wrap: Wrap) -> usize {
    if (index as u32) < size {
        return index as usize;
    }
    let (index, size) = (i64::from(index), i64::from(size));
    let inside = match wrap {
        Wrap::Repeat if size & (size - 1) == 0 => index & (size - 1),
        Wrap::Repeat => index.rem_euclid(size),
        Wrap::Clamp => index.clamp(0, size - 1),
        Wrap::Mirror => {
            let folded = index.rem_euclid(2 * size);
            folded.min(2 * size - 1 - folded)
        }
    };
    inside as usize
}
