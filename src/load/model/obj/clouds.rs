//! Objects and groups that have vertices and nothing else, which are clouds of points.

use std::ops::Range;

use super::document::ObjFile;
use super::elements::{Column, ElementGroup, Kind, Label};
use crate::load::parse_error::{Parsed, require_memory};

/// The vertices between one `o` or `g` statement and the next.
#[derive(Default)]
pub(super) struct Block {
    pub label: Label,
    pub positions: Range<usize>,
    pub normals: Range<usize>,
    /// How many groups of elements come before it.
    pub place: usize,
}

/// Adds a cloud for each block of which no element uses any vertex. A file with no elements is
/// one cloud.
pub(super) fn add(document: &mut ObjFile, mut blocks: Vec<Block>) -> Parsed<()> {
    let count = document.positions.len();
    if document.pieces.is_empty() && blocks.len() < 2 {
        blocks = vec![Block {
            positions: 0..count,
            normals: 0..document.normals.len(),
            ..Block::default()
        }];
    }
    require_memory(count as u64)?;
    let mut is_used = vec![false; count];
    for &position in document.pieces.iter().flat_map(|piece| &piece.positions) {
        is_used[position as usize] = true;
    }
    blocks.retain(|block| !is_used[block.positions.clone()].contains(&true));
    require_memory(blocks.iter().map(|block| 8 * block.positions.len() as u64).sum())?;
    let listed = |range: Range<usize>| (range.start as u32..range.end as u32).collect();
    let cloud = |Block { label, positions, normals, .. }| {
        let normals = if normals.len() == positions.len() {
            Column::Listed(listed(normals))
        } else if document.normals.len() == count {
            Column::SameAsPosition
        } else {
            Column::Absent
        };
        let label = Label { kind: Kind::Points, ..label };
        ElementGroup {
            label,
            runs: vec![],
            positions: listed(positions),
            columns: [Column::Absent, normals],
        }
    };
    let (mut pieces, mut passed) = (std::mem::take(&mut document.pieces).into_iter(), 0);
    let mut merged = Vec::new();
    for block in blocks {
        merged.extend(pieces.by_ref().take(block.place - passed));
        passed = block.place;
        merged.push(cloud(block));
    }
    merged.extend(pieces);
    document.pieces = merged;
    Ok(())
}
