//! One mesh with one material, somewhere in the world.

use std::sync::Arc;

use glam::DAffine3;

use super::{Bounds, Material, Mesh};

/// One mesh with one material, somewhere in the world.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Part {
    /// What `pick`, the viewer and error messages call it. Names need not be unique.
    pub name: String,
    /// The names of the assemblies that hold it, outermost first. Empty by default.
    pub groups: Vec<String>,
    /// The geometry. Parts that share an `Arc` share one upload, which lasts from frame to frame.
    pub mesh: Arc<Mesh>,
    /// The look.
    pub material: Material,
    /// Places the mesh in the world. The identity by default.
    pub world_from_model: DAffine3,
    /// False leaves the part out. True by default.
    pub visible: bool,
    /// A drawing aid such as the viewer's grid: it is not framed, cut, peeled away or picked.
    pub(crate) is_guide: bool,
}

impl Part {
    /// A visible part at the origin.
    pub fn new(name: impl Into<String>, mesh: impl Into<Arc<Mesh>>, material: Material) -> Self {
        Self {
            name: name.into(),
            groups: Vec::new(),
            mesh: mesh.into(),
            material,
            world_from_model: DAffine3::IDENTITY,
            visible: true,
            is_guide: false,
        }
    }

    /// The tight box around the part in world space, or `None` if it has no primitives.
    pub fn bounds(&self) -> Option<Bounds> {
        let used = self.mesh.primitives.indices().iter();
        let positions = used.filter_map(|&index| self.mesh.positions.get(index as usize));
        Bounds::of_points(positions.map(|&point| self.world_from_model.transform_point3(point)))
    }
}
