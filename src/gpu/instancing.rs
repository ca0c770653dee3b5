//! Brings parts of one material, and repeats, together, so that few draws serve them.
//!
//! Where the device's depth test settles a tie, the later part must be drawn later. So a part never
//! passes one with which it shares a plane.

/// What a part may tie with.
pub enum Ties<'a> {
    /// The parts with one of these planes, by their numbers.
    OnPlanes(&'a [u32]),
    /// Any part, as a line does that lies on a face.
    Anywhere,
}

/// The order in which to draw parts: by their `keys`, as far as their ties allow.
pub fn draw_order<'a, Key: Ord + Copy>(
    keys: &[Key],
    plane_count: usize,
    ties_of: impl Fn(usize) -> Ties<'a>,
) -> Vec<usize> {
    let mut order = Vec::from_iter(0..keys.len());
    if keys.is_sorted() {
        return order;
    }
    // Parts are drawn in waves, each by key. A part waits for a later wave if it must.
    let (mut floor, mut top) = (None::<(usize, Key)>, None);
    let mut on_plane = vec![None; plane_count];
    let place = |(index, &key): (usize, &Key)| {
        let ties = ties_of(index);
        let planes = if let Ties::OnPlanes(planes) = ties { planes } else { &[] };
        let latest = planes.iter().filter_map(|&it| *on_plane.get(it as usize)?).max();
        let after = if let Ties::Anywhere = ties { top } else { latest.max(floor) };
        let own = Some((after.map_or(0, |(wave, last)| wave + usize::from(key < last)), key));
        for &plane in planes {
            on_plane.get_mut(plane as usize).into_iter().for_each(|it| *it = own);
        }
        (floor, top) = (if let Ties::Anywhere = ties { own } else { floor }, top.max(own));
        own
    };
    let places = Vec::from_iter(keys.iter().enumerate().map(place));
    order.sort_by_key(|&index| places[index]);
    order
}

#[cfg(test)]
mod tests {
    use super::*;

    fn order_of(planes: [Option<&[u32]>; 4]) -> Vec<usize> {
        draw_order(&['a', 'b', 'a', 'b'], 2, |it| planes[it].map_or(Ties::Anywhere, Ties::OnPlanes))
    }

    #[test]
    fn repeats_come_together_unless_that_would_pass_a_part_that_they_may_tie_with() {
        assert_eq!(order_of([Some(&[0]), Some(&[1]), Some(&[0]), Some(&[1])]), [0, 2, 1, 3]);
        assert_eq!(order_of([Some(&[]), Some(&[1]), Some(&[1]), Some(&[])]), [0, 1, 3, 2]);
        assert_eq!(order_of([Some(&[]), None, Some(&[]), Some(&[])]), [0, 1, 3, 2]);
        assert_eq!(order_of([Some(&[]), Some(&[]), None, Some(&[])]), [0, 1, 2, 3]);
    }
}
