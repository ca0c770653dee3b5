//! The short way into the pages, for see-through triangles of one colour each: most of a CAD model's.
//!
//! Their normals are planes over the screen, so no corner is looked up and no weight is worked out.
//! Many are taken at once, step by step, so that their memory is awaited together and the loop over
//! blocks seldom ends.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, mask32x8};
use glam::Vec3;

use super::coverage::{Covered, Grid, Planes};
use super::lanes::{Lanes, Triple};
use super::pages::Pages;
use super::tile::Entry;

/// The triangles that are taken at once.
const GROUP: usize = 32;

/// One thread's buffers.
pub struct Plain {
    ready: Vec<(Planes, [f32; 4])>,
    covered: Vec<Covered>,
}

/// What the triangles of one call have in common.
#[derive(Clone, Copy)]
pub struct Run<'a> {
    /// The first one's place in the bin.
    pub first: usize,
    pub finish: u32,
    /// The depths of the nearest solids, if there are any.
    pub solids: Option<&'a [Lanes]>,
}

impl Plain {
    pub fn new(grid: &Grid) -> Self {
        Self {
            ready: Vec::new(),
            covered: vec![Covered::default(); GROUP * grid.block_count() + 1],
        }
    }

    /// If it `SKIPS_HIDDEN`, fragments behind too much glass are only counted.
    #[inline(always)]
    pub fn gather<S: Simd, const SKIPS_HIDDEN: bool>(
        &mut self,
        simd: S,
        grid: &Grid,
        entries: &[Entry],
        Run { first, finish, solids }: Run,
        pages: &mut [Pages],
    ) {
        for (group, first) in entries.chunks(GROUP).zip((first as i32..).step_by(GROUP)) {
            self.ready.clear();
            for Entry { setup, .. } in group {
                self.ready.push((Planes::new(setup, grid.rect).rebased(), setup.color));
            }
            let mut count = 0;
            for (number, Entry { setup, .. }) in group.iter().enumerate() {
                count += grid.cover(simd, setup, number as u8, &mut self.covered[count..]);
            }
            for &Covered { block, mut mask, triangle } in &self.covered[..count] {
                let (block, (planes, color)) =
                    (usize::from(block), &self.ready[usize::from(triangle)]);
                let (samples, pages) = (grid.samples(simd, block), &mut pages[block]);
                let depth = planes.depth(samples);
                if let Some(solids) = solids {
                    mask &=
                        depth.simd_ge(f32x8::load_array(simd, solids[block])).to_bitmask() as u8;
                }
                pages.count_in(simd, mask);
                if SKIPS_HIDDEN {
                    mask &= !pages.hidden(simd, depth);
                }
                if mask == 0 {
                    continue;
                }
                let (number, is_live) =
                    (pages.reserve(mask, finish), mask32x8::from_bitmask(simd, mask.into()));
                let (alpha, color) =
                    (f32x8::splat(simd, color[3]), Triple::splat(simd, Vec3::from_slice(color)));
                if SKIPS_HIDDEN {
                    pages.add_cover(is_live, depth, alpha);
                }
                let order = first + i32::from(triangle);
                pages.pages[number].put(
                    is_live,
                    (depth, order),
                    alpha,
                    color,
                    planes.values(samples),
                );
            }
        }
    }
}
