//! What is known of a body's surface: all of it, or what a record kept.

use std::sync::Arc;

use glam::DAffine3;

use super::probes::Probes;
use super::sketch::Sketch;
use crate::cache::address;
use crate::geometry::form::{Form, forms};
use crate::scene::Part;

#[derive(Clone)]
pub enum Geometry {
    Whole(Arc<Form>),
    /// What a record keeps of true faces.
    Probes(Arc<Probes>),
    /// What it keeps of a large mesh.
    Sketch(Arc<Sketch>),
}

#[derive(Clone)]
pub struct Surface {
    pub geometry: Geometry,
    /// It keeps angles.
    pub world_from_form: DAffine3,
}

impl Geometry {
    pub fn address(&self) -> usize {
        match self {
            Self::Whole(it) => address(it),
            Self::Probes(it) => address(it),
            Self::Sketch(it) => address(it),
        }
    }
}

impl Surface {
    pub(super) fn form(&self) -> Option<&Arc<Form>> {
        if let Geometry::Whole(form) = &self.geometry { Some(form) } else { None }
    }

    /// The number of its triangles, lines and points, if it is a mesh that is known whole.
    pub fn mesh_size(&self) -> Option<usize> {
        self.form().filter(|form| !form.is_exact).map(|form| form.count())
    }

    pub fn is_exact(&self) -> bool {
        matches!(self.geometry, Geometry::Probes(_)) || self.form().is_some_and(|it| it.is_exact)
    }
}

/// The surface of each body, which is given as its parts.
pub fn surfaces(bodies: &[Vec<&Part>]) -> Vec<Surface> {
    let whole =
        |(form, world_from_form)| Surface { geometry: Geometry::Whole(form), world_from_form };
    forms(bodies).into_iter().map(whole).collect()
}
