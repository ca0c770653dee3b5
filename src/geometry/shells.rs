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

    /// Each triangle's shell, from 0, and the volume inside them all if they are closed. A shell
    /// faces the way that most of its area does, so a cavity counts against its solid.
    pub fn finish(mut self, corners: impl Fn(u32) -> [DVec3; 3]) -> (Vec<u32>, f64) {
        let (mut shell_of, mut sums) = (Vec::new(), Vec::<(f64, f64)>::new());
        for triangle in 0..self.links.len() as u32 {
            let (root, flips) = self.root(triangle);
            let shell = if root == triangle { sums.len() as u32 } else { shell_of[root as usize] };
            shell_of.push(shell);
            sums.resize(sums.len().max(shell as usize + 1), (0.0, 0.0));
            let [a, b, c] = corners(triangle).map(|corner| corner - corners(0)[0]);
            let (cross, sign) = ((b - a).cross(c - a), if flips { -1.0 } else { 1.0 });
            let (area, volume) = &mut sums[shell as usize];
            *area += sign * cross.length();
            *volume += sign * cross.dot(a) / 6.0;
        }
        (shell_of, sums.iter().map(|(area, volume)| area.signum() * volume).sum::<f64>().abs())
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
