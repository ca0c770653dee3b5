//! Vertices shared so that each edge has two faces, as printers' formats ask.

use rustc_hash::{FxHashMap, FxHashSet};

use super::shells::Shells;

fn edges(triangles: &[[u32; 3]]) -> impl Iterator<Item = [u32; 2]> {
    triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]])
}

/// Whether each edge is followed once in each direction.
pub fn is_manifold(triangles: &[[u32; 3]]) -> bool {
    let distinct: FxHashSet<[u32; 2]> = edges(triangles).collect();
    distinct.len() == 3 * triangles.len()
        && distinct.iter().all(|&[from, to]| distinct.contains(&[to, from]))
}

/// Gives solids that touch along an edge their own vertices there. The result has the old number
/// of each vertex.
pub fn part_at_shared_edges(triangles: &mut [[u32; 3]]) -> Vec<u32> {
    let next = |corner: u32| corner / 3 * 3 + (corner + 1) % 3;
    let (mut unpaired, mut fans) =
        (FxHashMap::<_, Vec<u32>>::default(), Shells::new(3 * triangles.len()));
    // A solid's faces come together in a file, so an edge's twin is the latest that has none.
    for (corner, [from, to]) in (0..).zip(edges(triangles)) {
        match unpaired.get_mut(&[to, from]).and_then(Vec::pop) {
            Some(twin) => {
                fans.join([corner, next(twin)], false);
                fans.join([next(corner), twin], false);
            }
            None => unpaired.entry([from, to]).or_default().push(corner),
        }
    }
    let corners = triangles.as_flattened_mut();
    let mut on_border = FxHashMap::default();
    for corner in unpaired.into_values().flatten().flat_map(|it| [it, next(it)]) {
        fans.join([corner, *on_border.entry(corners[corner as usize]).or_insert(corner)], false);
    }
    let mut sources = Vec::new();
    for (vertex, number) in corners.iter_mut().zip(fans.numbers()) {
        sources.extend((number as usize == sources.len()).then_some(*vertex));
        *vertex = number;
    }
    sources
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_tetrahedra_on_one_edge_are_parted() {
        let on_edge = |c, d| [[0, c, 1], [0, 1, d], [0, d, c], [1, c, d]];
        let whole = [on_edge(2, 3), on_edge(4, 5)].concat();
        assert!(is_manifold(&whole[..4]) && !is_manifold(&whole[..3]) && !is_manifold(&whole));
        let mut parted = whole.clone();
        let sources = part_at_shared_edges(&mut parted);
        assert!(sources.len() == 8 && is_manifold(&parted));
        assert!(parted.iter().map(|it| it.map(|vertex| sources[vertex as usize])).eq(whole));
    }
}
