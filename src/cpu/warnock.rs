//! Warnock's algorithm: split the image until each area is simple.
//!
//! A triangle that misses an area is dropped, one that surrounds it covers every sample with no
//! more tests, and the rest go on to its four quarters. An area of one sample is always simple.
//! Hidden surrounders are left to the z-buffer, since see-through ones hide nothing.

use super::fragments::Fragments;
use super::projected::Projected;
use crate::frame::screen::Rect;

enum Relation {
    Disjoint,
    Surrounds,
    Intersects,
}

pub fn find(tile: Rect, triangles: &[Projected], fragments: &mut Fragments) {
    subdivide(tile, &triangles.iter().collect::<Vec<_>>(), fragments);
}

fn subdivide(area: Rect, triangles: &[&Projected], fragments: &mut Fragments) {
    let mut undecided = Vec::new();
    for &triangle in triangles {
        match relation(triangle, area) {
            Relation::Disjoint => {}
            Relation::Surrounds => {
                area.positions()
                    .for_each(|sample| fragments.add(sample, triangle.fragment(sample)));
            }
            Relation::Intersects => undecided.push(triangle),
        }
    }
    if !undecided.is_empty() {
        for quarter in area.pieces((area.size() + 1) / 2) {
            subdivide(quarter, &undecided, fragments);
        }
    }
}

fn relation(triangle: &Projected, area: Rect) -> Relation {
    if triangle.rect.overlap(area).is_none() {
        return Relation::Disjoint;
    }
    let mut relation = Relation::Surrounds;
    for edge in &triangle.edges {
        let (least, most) = edge.range_over(area);
        if most < 0 {
            return Relation::Disjoint;
        }
        if least < 0 {
            relation = Relation::Intersects;
        }
    }
    relation
}
