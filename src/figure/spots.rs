//! Where parts can be seen, so that a leader ends on its own.

use std::sync::Arc;

use glam::{DVec2, UVec2, Vec4};
use rustc_hash::FxHashMap;

use super::callouts::Callout;
use crate::derived::Derived;
use crate::error::Result;
use crate::picture::Picture;
use crate::scene::ColorSpace;
use crate::scene::{AlphaMode, Material, Mesh, Scene, Shading, Show, Transparency};

/// The longer side of the picture of the parts' numbers.
const MOST_PIXELS: u32 = 2400;
/// In pixels at 96 to the inch: a spot that is this far within its part is as good as any.
const DEEP_ENOUGH: f64 = 7.0;
/// The most layers of glass that a part is looked for behind.
const PASSES: usize = 6;

#[derive(Clone, Copy)]
pub struct Spot {
    /// The middle of a pixel of the tile.
    pub place: DVec2,
    /// Its index among the user's.
    pub part: usize,
    merit: (u32, f64),
}

pub struct Sight {
    /// For each callout.
    pub spots: Vec<Option<Spot>>,
    /// The ends of each row of what is drawn.
    pub outline: Vec<DVec2>,
}

/// `draw` draws a scene on the CPU, so that every engine gets the same spots.
pub fn find(
    derived: &Derived,
    callouts: &[Callout],
    scale: f64,
    mut draw: impl FnMut(&Scene) -> Result<Picture>,
) -> Result<Sight> {
    let (mut numbered, size) = (numbered(derived), UVec2::from(derived.scene.image.size));
    let shrink = size.max_element().div_ceil(MOST_PIXELS);
    numbered.image.size = (size / shrink).max(UVec2::ONE).into();
    let growth = size.as_dvec2() / UVec2::from(numbered.image.size).as_dvec2();
    let mut sight = Sight { spots: vec![None; callouts.len()], outline: vec![] };
    for pass in 0..PASSES {
        let picture = draw(&numbered)?;
        let width = picture.size()[0] as usize;
        let numbers = Vec::from_iter(
            picture.pixels().iter().map(|&[a, b, c, _]| u32::from_le_bytes([a, b, c, 0])),
        );
        let place = |pixel: usize| {
            ((DVec2::new((pixel % width) as f64, (pixel / width) as f64) + 0.5) * growth).floor()
                + 0.5
        };
        for (row, own) in numbers.chunks(width).enumerate().filter(|_| pass == 0) {
            let ends = [own.iter().position(|&it| it > 0), own.iter().rposition(|&it| it > 0)];
            sight.outline.extend(ends.into_iter().flatten().map(|it| place(row * width + it)));
        }
        let mut best = FxHashMap::<usize, Spot>::default();
        let enough = (DEEP_ENOUGH * scale / growth.x).max(2.0) as u32;
        for (pixel, (&number, depth)) in
            numbers.iter().zip(depths(&numbers, width)).enumerate().filter(|it| *it.1.0 > 0)
        {
            // Further out, its leader is shorter.
            let merit = (depth.min(enough), place(pixel).distance(size.as_dvec2() / 2.0));
            let spot = Spot { place: place(pixel), part: number as usize - 1, merit };
            let known = best.entry(spot.part).or_insert(spot);
            *known = if spot.merit > known.merit { spot } else { *known };
        }
        let mut is_sought = vec![false; derived.scene.parts.len()];
        for (spot, callout) in sight.spots.iter_mut().zip(callouts).filter(|it| it.0.is_none()) {
            let seen = callout.parts.iter().filter_map(|it| best.get(it)).copied();
            *spot = seen.reduce(|a, b| if b.merit > a.merit { b } else { a });
            callout.parts.iter().for_each(|&it| is_sought[it] |= spot.is_none());
        }
        // What is not found yet may lie behind glass.
        let mut has_changed = false;
        for (index, (part, original)) in
            numbered.parts.iter_mut().zip(&derived.scene.parts).enumerate()
        {
            if part.visible
                && original.material.overall_opacity() < 1.0
                && !is_sought[derived.source_of(index)]
            {
                (part.visible, has_changed) = (false, true);
            }
        }
        if !has_changed || !is_sought.contains(&true) {
            break;
        }
    }
    Ok(sight)
}

/// The scene with each part in the colour whose bytes are its number, from 1.
fn numbered(derived: &Derived) -> Scene {
    let mut scene = derived.scene.clone().into_owned();
    (scene.image.antialias, scene.image.background, scene.image.dpi) = (1, Vec4::ZERO, None);
    (scene.image.color_space, scene.image.show) = (ColorSpace::Raw, Show::Color);
    scene.transparency = Transparency {
        skip_layers: scene.transparency.skip_layers,
        only_layer: scene.transparency.only_layer,
        ..Default::default()
    };
    // Its caps are among its parts already.
    scene.section.iter_mut().for_each(|it| it.caps = false);
    for (index, part) in scene.parts.iter_mut().enumerate() {
        let [a, b, c, _] =
            (derived.source_of(index) as u32 + 1).to_le_bytes().map(|it| f32::from(it) / 255.0);
        let Material { cull, line_width, point_size, .. } = part.material;
        part.visible &= !part.is_guide() && part.material.overall_opacity() > 0.0;
        part.focused = false;
        part.material = Material {
            shading: Shading::Unlit,
            alpha_mode: AlphaMode::Opaque,
            cull,
            line_width,
            point_size,
            ..Material::new(Vec4::new(a, b, c, 1.0))
        };
        if !part.mesh.colors.is_empty() {
            part.mesh = Arc::new(Mesh { colors: vec![], ..Mesh::clone(&part.mesh) });
        }
    }
    scene
}

/// For each pixel, the steps to the nearest of another number, diagonal ones too.
fn depths(numbers: &[u32], width: usize) -> Vec<u32> {
    let mut depths = vec![u32::MAX - 1; numbers.len()];
    for sign in [1, -1] {
        for step in 0..numbers.len() {
            let pixel = if sign == 1 { step } else { numbers.len() - 1 - step };
            for [right, down] in [[-1, 0], [-1, -1], [0, -1], [1, -1]] {
                let column =
                    (pixel % width).checked_add_signed(right * sign).filter(|&it| it < width);
                let other = column
                    .zip((pixel / width).checked_add_signed(down * sign))
                    .map(|(x, y)| y * width + x);
                let beside = other
                    .filter(|&it| numbers.get(it) == Some(&numbers[pixel]))
                    .map_or(0, |it| depths[it]);
                depths[pixel] = depths[pixel].min(beside + 1);
            }
        }
    }
    depths
}
