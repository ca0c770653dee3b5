//! What moves in a model: its nodes, clips and skins, and the cameras and lights on those nodes.

use std::any::Any;
use std::fmt;
use std::sync::Arc;

use glam::{DAffine3, DQuat, DVec3, Vec3};

use super::clip::{Clip, Property, rotation};
use super::{Camera, Mesh};

#[derive(Default)]
pub(crate) struct Rig {
    pub nodes: Vec<RigNode>,
    /// Each use of a node, with the place of its parent, which comes before it.
    pub places: Vec<(usize, Option<usize>)>,
    pub clips: Vec<Clip>,
    /// For each joint of each skin, its place and its inverse bind matrix.
    pub skins: Vec<Vec<(usize, DAffine3)>>,
    /// Each with its names and its place, and at the origin, looking along -z.
    pub cameras: Vec<(Vec<String>, usize, Camera)>,
    /// Likewise.
    pub lamps: Vec<(usize, Lamp)>,
}

#[derive(Clone)]
pub(crate) struct RigNode {
    pub translation: DVec3,
    pub rotation: DQuat,
    pub scale: DVec3,
    /// It stands in for those three, unless a channel moves them.
    pub matrix: Option<Box<DAffine3>>,
    pub weights: Vec<f64>,
}

/// A light of `KHR_lights_punctual`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Lamp {
    /// As that of a [`Light`](super::Light), at a distance of 1.
    pub color: Vec3,
    /// With none, its rays are parallel.
    pub position: Option<DVec3>,
    pub direction: DVec3,
    pub range: f64,
    /// The cosines at which a spot begins to fade, and ends.
    pub cone: Option<[f64; 2]>,
}

/// A clip's number, and a time in it. With none, the model is at rest.
pub(crate) type Moment = Option<(usize, f64)>;

/// A rig at one moment.
pub(crate) struct Pose {
    pub nodes: Vec<RigNode>,
    pub file_from_place: Vec<DAffine3>,
}

impl Rig {
    pub fn pose(&self, moment: Moment) -> Pose {
        let mut nodes = self.nodes.clone();
        for (clip, time) in moment.iter().map(|&(clip, time)| (&self.clips[clip], time)) {
            for channel in &clip.channels {
                let (node, values) = (&mut nodes[channel.node], channel.at(time));
                node.matrix.take_if(|_| channel.property != Property::Weights);
                match channel.property {
                    Property::Translation => node.translation = DVec3::from_slice(&values),
                    Property::Rotation => node.rotation = rotation(&values),
                    Property::Scale => node.scale = DVec3::from_slice(&values),
                    Property::Weights => node.weights = values,
                }
            }
        }
        let mut file_from_place = Vec::<DAffine3>::with_capacity(self.places.len());
        for &(node, parent) in &self.places {
            let RigNode { translation, rotation, scale, ref matrix, .. } = nodes[node];
            let composed = DAffine3::from_scale_rotation_translation(scale, rotation, translation);
            let own = matrix.as_deref().copied().unwrap_or(composed);
            file_from_place.push(parent.map_or(own, |it| file_from_place[it] * own));
        }
        Pose { nodes, file_from_place }
    }
}

/// How one node bends its mesh.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Bend {
    pub morph_weights: Vec<f64>,
    /// For a skinned mesh, which ends up in the file's space: each joint's file from mesh.
    pub joints: Option<Vec<DAffine3>>,
    /// Whether the node's transform mirrors, which decides a skinned mesh's fronts.
    pub is_mirrored: bool,
}

pub(crate) trait Bender: Any + Send + Sync {
    fn bent(&self, bend: &Bend) -> Result<Mesh, String>;
}

/// How a part follows its model's rig.
#[derive(Clone)]
pub(crate) struct Binding {
    pub rig: Arc<Rig>,
    pub place: usize,
    /// The node from the mesh.
    pub instance: DAffine3,
    pub skin: Option<usize>,
    /// If its mesh can change.
    pub bender: Option<Arc<dyn Bender>>,
    /// The mesh as it was loaded.
    pub rest: Arc<Mesh>,
    /// Where the scene has put the model.
    pub world_from_file: DAffine3,
    /// The part's moment, where that put it in the file, and how it bent it.
    pub moment: Moment,
    pub file_from_model: DAffine3,
    pub bend: Option<Arc<Bend>>,
}

impl fmt::Debug for Binding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Binding").field("moment", &self.moment).finish_non_exhaustive()
    }
}

impl Binding {
    pub fn bend_in(&self, pose: &Pose) -> Bend {
        let joint = |&(place, bind): &(usize, DAffine3)| pose.file_from_place[place] * bind;
        Bend {
            morph_weights: pose.nodes[self.rig.places[self.place].0].weights.clone(),
            joints: self.skin.map(|skin| self.rig.skins[skin].iter().map(joint).collect()),
            is_mirrored: self.skin.is_some()
                && pose.file_from_place[self.place].matrix3.determinant() < 0.0,
        }
    }

    /// Where the model is, given that its part is at `world_from_model`, where a user may have put it.
    pub fn placement(&self, world_from_model: DAffine3) -> DAffine3 {
        let is_moved = world_from_model != self.world_from_file * self.file_from_model;
        let moved = is_moved.then(|| world_from_model * self.file_from_model.inverse());
        moved.filter(|it| it.is_finite()).unwrap_or(self.world_from_file)
    }
}
