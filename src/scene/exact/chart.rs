//! A surface with the range of its parameters that a face may use.

use glam::{DVec2, DVec3};

use super::{Surface, wrapped};

#[derive(Clone, Debug, PartialEq)]
pub struct Chart {
    pub surface: Surface,
    /// Of u and of v. An end may be infinite.
    pub domain: [[f64; 2]; 2],
    /// Whether the two ends of each are one line in space.
    pub is_periodic: [bool; 2],
}

impl Chart {
    /// Parameters in the domain, close enough together that no feature lies unseen between two.
    pub fn samples(&self, axis: usize) -> Vec<f64> {
        match (self.surface.basis(), axis) {
            (Surface::Spline(spline), _) => spline.knots[axis].samples(),
            (Surface::Revolution { profile, .. }, 1) | (Surface::Extrusion { profile, .. }, 0) => {
                profile.samples()
            }
            _ => vec![],
        }
    }

    /// The point, and its derivatives by u and v.
    pub fn at(&self, mut uv: DVec2) -> [DVec3; 3] {
        for axis in (0..2).filter(|&axis| self.is_periodic[axis]) {
            uv[axis] = wrapped(uv[axis], self.domain[axis]);
        }
        if let Surface::Revolution { profile, .. } = self.surface.basis()
            && let Some(domain) = profile.domain()
        {
            uv.y = wrapped(uv.y, domain);
        }
        self.surface.at(uv)
    }

    pub fn point(&self, uv: DVec2) -> DVec3 {
        self.at(uv)[0]
    }

    /// At a pole it is the normal just beside it.
    pub fn normal(&self, uv: DVec2) -> DVec3 {
        let mut inside = uv;
        for axis in (0..2).filter(|&axis| !self.is_periodic[axis]) {
            let [low, high] = self.domain[axis];
            let margin = if (high - low).is_finite() { 1e-5 * (high - low) } else { 1e-6 };
            inside[axis] = uv[axis].max(low + margin).min(high - margin);
        }
        match self.surface {
            Surface::Torus { frame, .. } => {
                Surface::Torus { frame, major: 0.0, minor: 1.0 }.at(uv)[0] - frame.translation
            }
            _ => {
                let [_, by_u, by_v] = self.at(inside);
                by_u.cross(by_v).normalize_or_zero()
            }
        }
    }

    /// Gauss–Newton steps towards `target`, within the domain. Gives the distance that is left.
    pub fn descend(&self, target: DVec3, mut uv: DVec2) -> (DVec2, f64) {
        let confined = |mut uv: DVec2| {
            for axis in (0..2).filter(|&axis| !self.is_periodic[axis]) {
                uv[axis] = uv[axis].max(self.domain[axis][0]).min(self.domain[axis][1]);
            }
            uv
        };
        let spans = DVec2::from(self.domain.map(|[low, high]| high - low));
        let mut here = self.at(uv);
        for _ in 0..30 {
            let [point, by_u, by_v] = here;
            let (miss, lengths) = (target - point, DVec2::new(by_u.dot(by_u), by_v.dot(by_v)));
            let (pull, skew) = (DVec2::new(miss.dot(by_u), miss.dot(by_v)), by_u.dot(by_v));
            let lengths = lengths * (1.0 + 1e-10) + f64::MIN_POSITIVE.sqrt();
            let mut step = (pull * DVec2::new(lengths.y, lengths.x)
                - DVec2::new(pull.y, pull.x) * skew)
                / (lengths.element_product() - skew * skew);
            // Against a side of the domain, only the other parameter is free.
            let allowed = confined(uv + step);
            if let Some(axis) = (0..2).find(|&it| allowed[it] != uv[it] + step[it]) {
                step[axis] = allowed[axis] - uv[axis];
                step[1 - axis] = (pull[1 - axis] - skew * step[axis]) / lengths[1 - axis];
            }
            let share = (step / spans).abs().max_element();
            if !share.is_finite() || share < 1e-10 {
                break;
            }
            let tries = (0..6).map(|halvings| {
                confined(uv + step * (0.25 / share).min(1.0) / f64::from(1 << halvings))
            });
            let mut tried = tries.map(|next| (next, self.at(next)));
            let Some(better) =
                tried.find(|(_, there)| there[0].distance_squared(target) < miss.length_squared())
            else {
                break;
            };
            (uv, here) = better;
        }
        (uv, here[0].distance(target))
    }
}
