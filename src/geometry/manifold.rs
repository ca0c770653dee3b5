//! Vertices shared so that each edge has two faces, as printers' formats ask.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::shells::Shells;
use crate::scene::{Mesh, Primitives, position_key};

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

/// Takes out triangles with no width that lie back to back, as two faces can leave along their edge.
pub fn drop_sliver_pairs(meshes: &mut [Arc<Mesh>]) {
    let (mut unpaired, mut paired) = (FxHashMap::default(), Vec::new());
    for (owner, mesh) in meshes.iter().enumerate() {
        for (index, triangle) in mesh.triangles().iter().enumerate() {
            let corners @ [a, b, c] = triangle.map(|it| mesh.positions[it as usize]);
            if (b - a).cross(c - a).length() > 1e-6 * (a.distance(b) + a.distance(c)).powi(2) {
                continue;
            }
            let mut key = corners.map(position_key);
            let first = (0..3).min_by_key(|&it| key[it]).unwrap_or(0);
            key.rotate_left(first);
            match unpaired.remove(&[key[0], key[2], key[1]]) {
                Some(twin) => paired.extend([twin, (owner, index)]),
                None => _ = unpaired.insert(key, (owner, index)),
            }
        }
    }
    paired.sort_unstable();
    for own in paired.chunk_by(|a, b| a.0 == b.0) {
        let mesh = Arc::make_mut(&mut meshes[own[0].0]);
        let all = mesh.triangles().iter().enumerate();
        let kept = all.filter(|(index, _)| own.binary_search(&(own[0].0, *index)).is_err());
        mesh.primitives = Primitives::Triangles(kept.map(|it| *it.1).collect());
    }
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

    #[test]
    fn slivers_go_only_in_pairs_and_a_sheet_keeps_both_its_sides() {
        let positions = [[0.0, 0.0, 0.0], [1.0, 1e-9, 0.0], [2.0, 0.0, 0.0], [0.0, 1.0, 0.0]];
        let mesh = |it: &[[u32; 3]]| Mesh::new(positions, Primitives::Triangles(it.into())).into();
        let mut meshes = [mesh(&[[0, 1, 2], [0, 2, 3]]), mesh(&[[1, 0, 2], [0, 3, 2], [2, 1, 0]])];
        drop_sliver_pairs(&mut meshes);
        assert_eq!(meshes, [mesh(&[[0, 2, 3]]), mesh(&[[0, 3, 2], [2, 1, 0]])]);
    }
}
