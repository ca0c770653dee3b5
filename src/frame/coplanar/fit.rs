//! The least-squares plane through facets that are nearly in one.

use glam::{DMat2, DMat3, DVec2, DVec3};

use super::facet::{Facet, Plane};

/// Sums over corners, in the axes of the first facet: z is the height above its plane.
#[derive(Clone, Copy)]
pub struct PlaneFit {
    origin: DVec3,
    local_from_world: DMat3,
    count: f64,
    sum: DVec3,
    /// Of x and of y, each times the whole point.
    products: [DVec3; 2],
}

impl PlaneFit {
    pub fn new(first: &Facet) -> Self {
        let fit = Self {
            origin: first.plane().point,
            local_from_world: axes_of(first, first.normal).transpose(),
            count: 0.0,
            sum: DVec3::ZERO,
            products: [DVec3::ZERO; 2],
        };
        fit.with(first)
    }

    pub fn with(mut self, facet: &Facet) -> Self {
        for corner in facet.corners {
            let local = self.local_from_world * (corner - self.origin);
            self.count += 1.0;
            self.sum += local;
            self.products =
                [self.products[0] + local * local.x, self.products[1] + local * local.y];
        }
        self
    }

    pub fn plane(&self) -> Plane {
        let mean = self.sum / self.count;
        let [of_x, of_y] = [0, 1].map(|axis| self.products[axis] / self.count - mean * mean[axis]);
        let slope = DMat2::from_cols(of_x.truncate(), of_y.truncate()).inverse()
            * DVec2::new(of_x.z, of_y.z);
        let world_from_local = self.local_from_world.transpose();
        Plane {
            normal: world_from_local * (-slope).extend(1.0).normalize_or(DVec3::Z),
            point: self.origin + world_from_local * mean,
        }
    }
}

/// Along the facet's longest edge, across it, and `normal`.
pub fn axes_of(facet: &Facet, normal: DVec3) -> DMat3 {
    let [a, b, c, d] = facet.corners;
    let longer = |a: DVec3, b: DVec3| if b.length_squared() > a.length_squared() { b } else { a };
    let edge = longer(longer(b - a, c - b), a - d);
    let along = edge.reject_from_normalized(normal).normalize_or(normal.any_orthonormal_vector());
    DMat3::from_cols(along, normal.cross(along), normal)
}
