//! One mesh with one material, somewhere in the world.

use std::sync::Arc;

use glam::{DAffine3, DVec3, Vec4};
use rayon::prelude::*;

use super::rig::Binding;
use super::tree::{Lineage, Standing};
use super::{Bounds, Coloring, Material, Mesh, Shading};

/// One mesh with one material, somewhere in the world.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Part {
    /// What `pick`, the viewer and error messages call it. Names need not be unique.
    pub name: String,
    /// The names of the assemblies that hold it, outermost first. Empty by default.
    pub groups: Vec<String>,
    /// The name of its placement in an assembly, such as `C2` or `bolt:3`. `None` by default.
    pub instance: Option<String>,
    /// The geometry. Parts that share an `Arc` share one upload, which lasts from frame to frame.
    pub mesh: Arc<Mesh>,
    /// The look.
    pub material: Material,
    /// Places the mesh in the world. The identity by default.
    pub world_from_model: DAffine3,
    /// False leaves the part out. True by default.
    pub visible: bool,
    /// If any part is focused, all the others turn to glass. False by default.
    pub focused: bool,
    /// A section leaves its body whole. False by default.
    pub uncut: bool,
    /// Pulls its body out of the assembly, as exploding does: in the picture alone. Zero by default.
    pub offset: DVec3,
    /// In g/cm³, for its body's mass. `None` by default.
    pub density: Option<f64>,
    /// Colours it by one of its mesh's fields, whatever other parts show. `None` by default.
    pub coloring: Option<Arc<Coloring>>,
    pub(crate) binding: Option<Arc<Binding>>,
    pub(crate) lineage: Lineage,
    pub(crate) role: Role,
}

/// What a scene file or a view can change in a part.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct PartState {
    pub visible: bool,
    pub focused: bool,
    pub uncut: bool,
    pub offset: DVec3,
    pub opacity: f32,
    pub color: Vec4,
    pub shading: Shading,
    pub density: Option<f64>,
}

impl PartState {
    pub fn of(part: &Part) -> Self {
        let &Part { visible, focused, uncut, offset, density, .. } = part;
        let Material { opacity, color, shading, .. } = part.material;
        Self { visible, focused, uncut, offset, opacity, color, shading, density }
    }

    /// All but the density, which is no matter of how a part is looked at.
    pub fn apply(self, part: &mut Part) {
        let Self { visible, focused, uncut, offset, opacity, color, shading, density: _ } = self;
        (part.visible, part.focused, part.uncut, part.offset) = (visible, focused, uncut, offset);
        (part.material.opacity, part.material.color) = (opacity, color);
        part.material.shading = shading;
    }
}

/// Why a part is in a scene. A user's parts are all `Model`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Role {
    Model,
    /// Of a capped solid: a section cuts it this far short of the plane, where its cap lies.
    Capped(f64),
    /// Of a body that a section leaves whole.
    Uncut,
    /// The face that closes a solid in the section's plane.
    Cap,
    /// Lines on the model, which are cut already. They are not picked.
    Edges,
    /// Marks some of its body's faces. It goes with the body, and is no part of its shape.
    Highlight,
    /// A drawing aid such as the viewer's grid: it is not framed, cut, peeled away or picked.
    Guide,
}

impl Part {
    /// A visible part at the origin.
    pub fn new(name: impl Into<String>, mesh: impl Into<Arc<Mesh>>, material: Material) -> Self {
        Self {
            name: name.into(),
            groups: Vec::new(),
            instance: None,
            mesh: mesh.into(),
            material,
            world_from_model: DAffine3::IDENTITY,
            visible: true,
            focused: false,
            uncut: false,
            offset: DVec3::ZERO,
            density: None,
            coloring: None,
            binding: None,
            lineage: Lineage::default(),
            role: Role::Model,
        }
    }

    /// The names that select it: its groups', and its own.
    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.groups.iter().chain([&self.name]).map(String::as_str)
    }

    /// The name of the placement of each of [`names`](Self::names).
    pub(crate) fn instances(&self) -> impl Iterator<Item = Option<&str>> {
        let of_groups = (0..self.groups.len()).rev().map(|above| self.lineage.instance(above));
        of_groups.chain([self.instance.as_deref()])
    }

    pub(crate) fn all_names(&self) -> impl Iterator<Item = &str> {
        self.names().chain(self.instances().flatten())
    }

    /// Its name, after its product's if that has more bodies, since `Body1` says nothing alone.
    pub(crate) fn label(&self) -> String {
        match self.groups.last().filter(|_| self.lineage.standing == Standing::InProduct) {
            Some(product) => format!("{product}/{}", self.name),
            None => self.name.clone(),
        }
    }

    /// The mesh that it was loaded with, which no pose changes.
    pub(crate) fn rest_mesh(&self) -> &Arc<Mesh> {
        self.binding.as_ref().map_or(&self.mesh, |it| &it.rest)
    }

    pub(crate) fn is_guide(&self) -> bool {
        self.role == Role::Guide
    }

    /// The tight box around the part in world space, or `None` if it has no primitives.
    pub fn bounds(&self) -> Option<Bounds> {
        const RUN: usize = 1 << 16;
        let of_run = |used: &[u32]| {
            let positions =
                used.iter().filter_map(|&index| self.mesh.positions.get(index as usize));
            Bounds::of_points(positions.map(|&point| self.world_from_model.transform_point3(point)))
        };
        match self.mesh.primitives.indices() {
            few if few.len() <= RUN => of_run(few),
            many => many.par_chunks(RUN).filter_map(of_run).reduce_with(Bounds::union),
        }
    }

    /// A copy for drawing, which needs no names and so allocates nothing.
    pub(crate) fn nameless(&self) -> Self {
        Self {
            name: String::new(),
            groups: Vec::new(),
            instance: None,
            mesh: self.mesh.clone(),
            material: self.material.nameless(),
            coloring: self.coloring.clone(),
            binding: self.binding.clone(),
            lineage: self.lineage.clone(),
            ..*self
        }
    }

    /// Becomes a copy of `source`, in the room that its own names have.
    #[cfg(any(feature = "viewer", web))]
    pub(crate) fn assign(&mut self, source: &Self) {
        let old = std::mem::replace(self, source.nameless());
        (self.name, self.groups, self.instance) = (old.name, old.groups, old.instance);
        self.material.name = old.material.name;
        self.name.clone_from(&source.name);
        self.groups.clone_from(&source.groups);
        self.instance.clone_from(&source.instance);
        self.material.name.clone_from(&source.material.name);
    }
}

/// The indices of the parts that have a name, or a group, that `is_wanted`. If there are none,
/// those whose placements do: so a name that selects parts never takes in others by their instances.
pub(crate) fn named(parts: &[Part], is_wanted: impl Fn(&str) -> bool) -> Vec<usize> {
    let all = 0..parts.len();
    let by_name = Vec::from_iter(all.clone().filter(|&it| parts[it].names().any(&is_wanted)));
    if !by_name.is_empty() {
        return by_name;
    }
    all.filter(|&it| parts[it].instances().flatten().any(&is_wanted)).collect()
}
