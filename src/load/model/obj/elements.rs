//! The faces, lines or points that make one part, stored compactly: a scan has tens of millions.

use crate::load::parse_error::{Parsed, reserve};

/// The index of an attribute that a corner lacks.
pub(super) const ABSENT: u32 = u32::MAX;

/// Indices, from 0, of a position, a texture coordinate and a normal.
pub(super) type Corner = [u32; 3];

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    #[default]
    Faces,
    Lines,
    Points,
}

/// What the last `s` statement said.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum SmoothingGroup {
    #[default]
    Unstated,
    Off,
    Number(u32),
}

/// What the elements of one part have in common.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Label {
    pub object: String,
    pub group: String,
    pub material: String,
    pub kind: Kind,
}

/// One `f`, `l` or `p` statement.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Element {
    pub corner_count: u32,
    pub smoothing: SmoothingGroup,
}

/// One attribute's index at each corner.
#[derive(Default)]
pub(super) enum Column {
    #[default]
    Absent,
    SameAsPosition,
    Listed(Vec<u32>),
}

impl Column {
    pub fn get(&self, corner: usize, position: u32) -> u32 {
        match self {
            Self::Absent => ABSENT,
            Self::SameAsPosition => position,
            Self::Listed(indices) => indices[corner],
        }
    }
}

#[derive(Default)]
pub(super) struct ElementGroup {
    pub label: Label,
    /// Each with the number of times in a row that it comes.
    pub runs: Vec<(Element, usize)>,
    /// The position at each corner.
    pub positions: Vec<u32>,
    /// The texture coordinates and the normals.
    pub columns: [Column; 2],
}

impl ElementGroup {
    pub fn add_corner(&mut self, [position, others @ ..]: Corner) -> Parsed<()> {
        let count = self.positions.len();
        for (column, index) in self.columns.iter_mut().zip(others) {
            if count == 0 && index == position {
                *column = Column::SameAsPosition;
            }
            if !matches!(column, Column::Listed(_)) && column.get(count, position) != index {
                let mut listed = Vec::new();
                reserve(&mut listed, count)?;
                listed.extend(self.positions.iter().map(|&position| column.get(0, position)));
                *column = Column::Listed(listed);
            }
            if let Column::Listed(indices) = column {
                reserve(indices, 1)?;
                indices.push(index);
            }
        }
        reserve(&mut self.positions, 1)?;
        self.positions.push(position);
        Ok(())
    }

    pub fn add_element(&mut self, element: Element) -> Parsed<()> {
        match self.runs.last_mut() {
            Some((last, count)) if *last == element => *count += 1,
            _ => {
                reserve(&mut self.runs, 1)?;
                self.runs.push((element, 1));
            }
        }
        Ok(())
    }
}
