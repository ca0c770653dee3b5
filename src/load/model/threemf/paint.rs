//! The filaments that slicers paint on a mesh, down to parts of its triangles.

use glam::DVec3;
use rustc_hash::FxHashMap;

use crate::load::parse_error::{Parsed, refuse};

/// Times that a painted triangle may be divided.
const DEEPEST: usize = 48;

/// A triangle, or a piece of one.
#[derive(Clone, Copy)]
pub struct Piece {
    pub corners: [u32; 3],
    /// The index of the triangle that it is from.
    pub triangle: usize,
    /// From 1; 0 for its object's.
    pub filament: usize,
}

pub struct Painter {
    pub positions: Vec<DVec3>,
    /// PrusaSlicer and Bambu Studio differ in how they write filaments past the sixteenth.
    is_prusa: bool,
    midpoints: FxHashMap<[u32; 2], u32>,
    pieces: Vec<Piece>,
}

impl Painter {
    pub fn new(positions: &[DVec3], is_prusa: bool) -> Self {
        Self {
            positions: positions.into(),
            is_prusa,
            midpoints: FxHashMap::default(),
            pieces: vec![],
        }
    }

    /// `code` is a tree in hexadecimal digits, the last first. A fault leaves the triangle whole.
    pub fn add(&mut self, whole: Piece, code: Option<&str>) -> Parsed<()> {
        let before = self.pieces.len();
        let outcome = code
            .map(|it| self.divide(whole, &mut it.chars().rev().map_while(|it| it.to_digit(16)), 0));
        if !matches!(outcome, Some(Ok(()))) {
            self.pieces.truncate(before);
            self.pieces.push(whole);
        }
        outcome.unwrap_or(Ok(()))
    }

    fn divide(
        &mut self,
        piece: Piece,
        digits: &mut impl Iterator<Item = u32>,
        depth: usize,
    ) -> Parsed<()> {
        let mut next = || match digits.next() {
            Some(digit) if depth <= DEEPEST => Ok(digit as usize),
            _ => refuse!("its code is damaged"),
        };
        let digit = next()?;
        let (sides, mut value) = (digit & 3, digit >> 2);
        if sides == 0 {
            let mut has_more = value == 3;
            while has_more {
                let more = next()?;
                value +=
                    more + if self.is_prusa && more == 14 { next()? + 16 * next()? } else { 0 };
                has_more = more == 15;
            }
            self.pieces.push(Piece { filament: value, ..piece });
            return Ok(());
        }
        let [a, b, c] = [0, 1, 2].map(|it| piece.corners[(value + it) % 3]);
        let mut middle = |from, to| self.midpoint(from, to);
        let children = match sides {
            1 => vec![[a, b, middle(b, c)], [middle(b, c), c, a]],
            2 => vec![
                [a, middle(a, b), middle(c, a)],
                [middle(a, b), b, middle(c, a)],
                [b, c, middle(c, a)],
            ],
            _ => {
                let [ab, bc, ca] = [middle(a, b), middle(b, c), middle(c, a)];
                vec![[a, ab, ca], [ab, b, bc], [bc, c, ca], [ab, bc, ca]]
            }
        };
        children
            .into_iter()
            .rev()
            .try_for_each(|corners| self.divide(Piece { corners, ..piece }, digits, depth + 1))
    }

    fn midpoint(&mut self, from: u32, to: u32) -> u32 {
        *self.midpoints.entry([from.min(to), from.max(to)]).or_insert_with(|| {
            self.positions
                .push(self.positions[from as usize].midpoint(self.positions[to as usize]));
            self.positions.len() as u32 - 1
        })
    }

    /// Each is divided where its neighbours are, so that a closed mesh stays closed.
    pub fn pieces(&mut self) -> Vec<Piece> {
        let (mut done, mut pending) = (Vec::new(), Vec::new());
        for piece in self.pieces.drain(..) {
            pending.push((piece.corners, 0));
            while let Some((corners, depth)) = pending.pop() {
                let split = (0..3).find_map(|side| {
                    let [a, b, c] = [0, 1, 2].map(|it| corners[(side + it) % 3]);
                    let &middle = self.midpoints.get(&[a.min(b), a.max(b)])?;
                    Some([[a, middle, c], [middle, b, c]])
                });
                // Where triangles lie on one another, their divisions could multiply without end.
                match split
                    .filter(|_| depth < 3 * DEEPEST && done.len() < 16 * self.positions.len())
                {
                    Some(halves) => pending.extend(halves.map(|it| (it, depth + 1))),
                    None => done.push(Piece { corners, ..piece }),
                }
            }
        }
        done
    }
}
