//! Lists of draws. Each is small enough to be culled alone; neighbours that survive are joined.

use std::ops::Range;
use std::sync::Arc;

use glam::{DAffine3, DMat4, Mat3, Vec4};

use super::chunks::{BATCH_SIZE, Chunk};
use super::layout::Instance;
use super::meshes::DeviceMesh;
use crate::frame::Frame;
use crate::frame::clusters::Cluster;
use crate::frame::contacts::NONE;
use crate::frame::item::Item;
use crate::frame::screen::Rect;

/// An item that spans fewer samples than this is not worth culling cluster by cluster.
const SMALL_ITEM: u32 = 96;

#[derive(Clone)]
pub struct Draw {
    /// Its index in [`DrawList::chunks`].
    pub chunk: usize,
    pub slot: usize,
    pub indices: Range<u32>,
    pub instances: Range<u32>,
    /// The samples that it may cover.
    pub rect: Rect,
    /// A guess at how many fragments it makes.
    pub fragments: f32,
    /// Whether the rasteriser's depth will do for it. See [`device_depth`](super::device_depth).
    pub takes_device_depth: bool,
}

impl Draw {
    pub fn has_state_of(&self, other: &Self) -> bool {
        (self.slot, self.takes_device_depth) == (other.slot, other.takes_device_depth)
    }

    pub fn triangle_count(&self) -> usize {
        self.indices.len() / 3 * self.instances.len()
    }

    pub fn command(&self) -> wgpu::util::DrawIndexedIndirectArgs {
        wgpu::util::DrawIndexedIndirectArgs {
            index_count: self.indices.len() as u32,
            instance_count: self.instances.len() as u32,
            first_index: self.indices.start,
            base_vertex: 0,
            first_instance: self.instances.start,
        }
    }
}

#[derive(Default)]
pub struct DrawList {
    pub chunks: Vec<Arc<Chunk>>,
    pub instances: Vec<Instance>,
    pub draws: Vec<Draw>,
}

impl DrawList {
    /// If it `may_take_device_depth`, its clusters with no close face do.
    pub fn add_item(
        &mut self,
        frame: &Frame,
        item: &Item,
        mesh: &DeviceMesh,
        slot: usize,
        may_take_device_depth: bool,
    ) {
        let instance = self.instances.len() as u32;
        let view_from_local = item.view_from_model * mesh.space.model_from_local();
        let (starts, slot_count) =
            (frame.contacts.starts_of(item.part_index), frame.contacts.slots.len() as u32);
        self.instances.push(Instance {
            color: item.material().color.into(),
            first_order: item.first_order,
            contact_starts: starts.map_or([NONE; 2], |[slot, number]| [slot, slot_count + number]),
            handedness: if item.is_mirrored { -1.0 } else { 1.0 },
            ..instance_at(view_from_local, item.normal_matrix)
        });
        let indices_each = if item.stroke_radius > 0.0 { 6 } else { 3 };
        let mut add = |cluster: &Cluster, rect: Rect, is_close: bool| {
            let in_file = if mesh.sorted_clusters.is_some() {
                0..item.part.mesh.triangle_count()
            } else {
                cluster.primitives.clone()
            };
            let takes_device_depth = may_take_device_depth
                && !is_close
                && !frame.contacts.is_close(item.part_index, in_file);
            let start = cluster.primitives.start;
            let batch = &mesh.batches[start / BATCH_SIZE];
            let first = batch.first_index as usize + start % BATCH_SIZE * indices_each;
            let chunk = self.number_of(&batch.chunk);
            self.draws.push(Draw {
                chunk,
                slot,
                indices: first as u32..(first + cluster.primitives.len() * indices_each) as u32,
                instances: instance..instance + 1,
                rect,
                fragments: estimate_fragments(frame, item, cluster, rect) as f32,
                takes_device_depth,
            });
        };
        let clusters = mesh.sorted_clusters.as_ref().unwrap_or(&item.prepared.clusters);
        if item.rect.size().max_element() < SMALL_ITEM && mesh.batches.len() == 1 {
            let primitives = 0..item.part.mesh.primitives.count();
            let area = clusters.iter().map(|cluster| cluster.area).sum();
            add(
                &Cluster { primitives, bounds: item.model_bounds, area, ..clusters[0] },
                item.rect,
                true,
            );
        } else {
            let seen = clusters.iter().zip(item.cluster_rects(clusters, &frame.screen));
            for ((cluster, rect), &is_close) in seen.zip(&mesh.is_close) {
                rect.into_iter().for_each(|rect| add(cluster, rect, is_close));
            }
        }
    }

    /// The index in `chunks` for the next draw.
    pub fn number_of(&mut self, chunk: &Arc<Chunk>) -> usize {
        if !self.chunks.last().is_some_and(|last| Arc::ptr_eq(last, chunk)) {
            self.chunks.push(chunk.clone());
        }
        self.chunks.len() - 1
    }

    /// The draws whose rectangle is `wanted`, in order, with runs of clusters joined and then runs
    /// of instances.
    pub fn joined(&self, wanted: impl Fn(Rect) -> bool) -> Vec<Draw> {
        let mut draws: Vec<Draw> = self.draws.iter().filter(|d| wanted(d.rect)).cloned().collect();
        let is_alike = |a: &Draw, b: &Draw| a.chunk == b.chunk && a.has_state_of(b);
        draws.dedup_by(|next, last| {
            is_alike(next, last)
                && last.triangle_count() < BATCH_SIZE
                && next.instances == last.instances
                && extend(&mut last.indices, &next.indices)
        });
        draws.dedup_by(|next, last| {
            is_alike(next, last)
                && last.triangle_count() < BATCH_SIZE
                && next.indices == last.indices
                && extend(&mut last.instances, &next.instances)
        });
        draws
    }
}

/// Grows `range` by `next`, if that follows on from it.
fn extend(range: &mut Range<u32>, next: &Range<u32>) -> bool {
    let follows = range.end == next.start;
    if follows {
        range.end = next.end;
    }
    follows
}

/// A white instance, first in the order.
pub fn instance_at(view_from_local: DAffine3, normal_matrix: Mat3) -> Instance {
    let matrix = DMat4::from(view_from_local).as_mat4();
    Instance {
        view_rows: [0, 1, 2].map(|row| matrix.row(row).into()),
        normal_matrix: normal_matrix.to_cols_array(),
        color: Vec4::ONE.into(),
        first_order: 1,
        contact_starts: [NONE; 2],
        handedness: 1.0,
    }
}

/// It only sizes the A-buffer's first attempt, so it need not be close.
fn estimate_fragments(frame: &Frame, item: &Item, cluster: &Cluster, rect: Rect) -> f64 {
    let (count, linear) = (cluster.primitives.len() as f64, item.view_from_model.matrix3);
    let scale_squared = linear.to_cols_array().iter().map(|entry| entry * entry).sum::<f64>() / 3.0;
    let mut distance = 1.0;
    if frame.view.is_perspective {
        let middle = item.view_from_model.transform_point3(cluster.bounds.center());
        distance = f64::max(-middle.z, (linear * cluster.bounds.size()).length() / 2.0);
    }
    let samples_per_unit = frame.screen.screen_from_view.x_axis.x / distance;
    // Over all the ways that a face can turn, it shows half its area.
    let of_faces = cluster.area * scale_squared * samples_per_unit.powi(2) / 2.0;
    let of_strokes = count * (2.0 * item.stroke_radius).powi(2);
    let is_cut = rect.min.min_element() == 0 || rect.max.cmpeq(frame.screen.samples.max).any();
    let in_view = if is_cut {
        frame.screen.share_in_view(&item.view_from_model, cluster.bounds)
    } else {
        1.0
    };
    ((of_faces + of_strokes) * in_view).min(count * rect.area() as f64)
}
