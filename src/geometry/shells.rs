//! Connected shells by union-find, with each triangle's winding relative to its shell's.

use glam::DVec3;

pub struct Shells {
    /// For each triangle, another of its shell, and whether the two are wound against each other.
    links: Vec<(u32, bool)>,
}

impl Shells {
    pub fn new(triangles: usize) -> Self {
        Self { links: (0..triangles as u32).map(|triangle| (triangle, false)).collect() }
    }

    /// Joins two neighbours. Where they run along their edge alike, one is wound backwards.
    pub fn join(&mut self, pair: [u32; 2], run_alike: bool) {
        let [(a, a_flips), (b, b_flips)] = pair.map(|triangle| self.root(triangle));
        if a != b {
            self.links[a.max(b) as usize] = (a.min(b), a_flips ^ b_flips ^ run_alike);
        }
    }

    /// Each triangle's shell, from 0.
    pub fn numbers(&mut self) -> Vec<u32> {
        let (mut shell_of, mut count) = (Vec::with_capacity(self.links.len()), 0);
        for triangle in 0..self.links.len() as u32 {
            let root = self.root(triangle).0;
            shell_of.push(if root == triangle { count } else { shell_of[root as usize] });
            count += u32::from(root == triangle);
        }
        shell_of
    }

    /// For each triangle, whether it is wound against most of its shell's area.
    pub fn backwards(
        &mut self,
        shell_of: &[u32],
        corners: impl Fn(u32) -> [DVec3; 3],
    ) -> Vec<bool> {
        let mut flips = Vec::from_iter((0..shell_of.len() as u32).map(|it| self.root(it).1));
        let mut votes = vec![0.0; shell_of.iter().max().map_or(0, |&last| last as usize + 1)];
        for (triangle, (&shell, &flips)) in (0..).zip(shell_of.iter().zip(&flips)) {
            let [a, b, c] = corners(triangle);
            votes[shell as usize] += (b - a).cross(c - a).length() * if flips { -1.0 } else { 1.0 };
        }
        for (flips, &shell) in flips.iter_mut().zip(shell_of) {
            *flips ^= votes[shell as usize] < 0.0;
        }
        flips
    }

    fn root(&mut self, mut triangle: u32) -> (u32, bool) {
        let mut flips = false;
        loop {
            let (parent, to_parent) = self.links[triangle as usize];
            if parent == triangle {
                return (triangle, flips);
            }
            let (above, to_above) = self.links[parent as usize];
            self.links[triangle as usize] = (above, to_parent ^ to_above);
            (triangle, flips) = (above, flips ^ to_parent ^ to_above);
        }
    }
}
