//! Meshes on the device. Each is uploaded once, and those that come in one frame share buffers.

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::chunks::{self, BATCH_SIZE, Placement};
use super::locality;
use super::resources::Resources;
use super::vertex_format::VertexFormat;
use super::vertices::{LocalSpace, VertexLists};
use crate::cache::{IdentityCache, address};
use crate::frame::clusters::{self, Cluster};
use crate::frame::item::{Item, ShadingMode};
use crate::scene::{Mesh, Primitives};

/// Buffers are given up once less than one in this many of their triangles is still wanted.
const MOST_WASTE: usize = 4;

pub struct DeviceMesh {
    pub space: LocalSpace,
    pub format: VertexFormat,
    /// Each but the last has [`BATCH_SIZE`] primitives.
    pub batches: Vec<Placement>,
    /// In place of the mesh's own, if its triangles were sorted.
    pub sorted_clusters: Option<Vec<Cluster>>,
    /// For each cluster, whether it has a triangle that is close to another of the mesh.
    pub is_close: Vec<bool>,
}

/// The order in which a pass needs a mesh's triangles.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Order {
    OfFile,
    /// Only the triangles that lie on each other need keep theirs.
    Any,
}

/// Where an upload's normals come from.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Normals {
    AsGiven,
    Made,
    OfFaces,
}

/// Its normals, and whether its triangles are sorted.
type Variant = (Normals, bool);

#[derive(Default)]
pub struct Meshes(IdentityCache<Mesh, Variant, Arc<DeviceMesh>>);

/// A mesh on its way to the device.
struct Pending<'a> {
    item: &'a Item<'a>,
    variant: Variant,
    /// Its triangles' numbers, if they are sorted.
    numbers: Option<Vec<u32>>,
    mesh: DeviceMesh,
}

impl Meshes {
    pub fn sweep(&mut self) {
        if !self.0.sweep() {
            return;
        }
        let mut wanted = FxHashMap::<usize, usize>::default();
        for batch in self.0.values().flat_map(|mesh| &mesh.batches) {
            *wanted.entry(address(&batch.chunk)).or_default() += batch.triangle_count;
        }
        let is_used =
            |it: &Placement| wanted[&address(&it.chunk)] * MOST_WASTE >= it.chunk.triangle_count;
        self.0.retain(|mesh| mesh.batches.iter().all(is_used));
    }

    /// The mesh of each of `items`.
    pub fn of(
        &mut self,
        resources: &Resources,
        items: &[&Item],
        order: Order,
    ) -> Vec<Arc<DeviceMesh>> {
        let variants = Vec::from_iter(items.iter().map(|item| variant_of(item, order)));
        let mut seen = FxHashSet::default();
        let new = items.iter().zip(&variants).filter(|&(item, &variant)| {
            self.0.get(&item.part.mesh, variant).is_none()
                && seen.insert((address(&item.part.mesh), variant))
        });
        let new = Vec::from_iter(new).into_par_iter();
        let mut by_format = FxHashMap::<_, Vec<Pending>>::default();
        for pending in new.map(|(item, &variant)| Pending::new(item, variant)).collect::<Vec<_>>() {
            by_format.entry(pending.mesh.format).or_default().push(pending);
        }
        for (format, mut pending) in by_format {
            let batches = Vec::from_iter(pending.iter().enumerate().flat_map(|(number, it)| {
                let count = it.item.part.mesh.primitives.count();
                (0..count)
                    .step_by(BATCH_SIZE)
                    .map(move |first| (number, first..count.min(first + BATCH_SIZE)))
            }));
            let lists_of = |batch: usize| pending[batches[batch].0].lists(batches[batch].1.clone());
            let sizes = Vec::from_iter(batches.iter().map(|batch| batch.1.len()));
            let placements = chunks::upload(resources, format, &sizes, lists_of);
            for ((number, _), placement) in batches.into_iter().zip(placements) {
                pending[number].mesh.batches.push(placement);
            }
            for Pending { item, variant, mesh, .. } in pending {
                self.0.get_or_insert_with(&item.part.mesh, variant, || Arc::new(mesh));
            }
        }
        let known =
            items.iter().zip(variants).map(|(it, variant)| self.0.get(&it.part.mesh, variant));
        known.flatten().cloned().collect()
    }
}

fn variant_of(item: &Item, order: Order) -> Variant {
    let normals = match item.shading {
        ShadingMode::Flat => Normals::OfFaces,
        _ if item.part.mesh.normals.len() == item.mesh().normals.len() => Normals::AsGiven,
        _ => Normals::Made,
    };
    (normals, order == Order::Any && locality::is_scattered(item.mesh(), &item.prepared.clusters))
}

impl<'a> Pending<'a> {
    fn new(item: &'a Item<'a>, variant @ (normals, sorts): Variant) -> Self {
        let (mesh, space) = (item.mesh(), LocalSpace::new(item.model_bounds));
        let numbers = sorts.then(|| locality::sorted(mesh, item.faces(), space));
        let sorted_clusters = numbers.as_ref().map(|numbers| {
            let triangles = numbers.iter().map(|&it| mesh.triangles()[it as usize]);
            clusters::of(&mesh.positions, &Primitives::Triangles(triangles.collect()))
        });
        let format = VertexFormat::of(mesh, normals == Normals::OfFaces);
        let close = &item.faces().close;
        let is_close = |place: usize| {
            close.binary_search(&numbers.as_ref().map_or(place as u32, |it| it[place])).is_ok()
        };
        let clusters = sorted_clusters.as_ref().unwrap_or(&item.prepared.clusters).iter();
        let is_close =
            clusters.map(|it| !close.is_empty() && it.primitives.clone().any(is_close)).collect();
        let mesh = DeviceMesh { space, format, batches: Vec::new(), sorted_clusters, is_close };
        Self { item, variant, numbers, mesh }
    }

    fn lists(&self, batch: std::ops::Range<usize>) -> VertexLists {
        let numbers = match &self.numbers {
            Some(numbers) => numbers[batch].to_vec(),
            None => batch.map(|number| number as u32).collect(),
        };
        let (item, is_faceted) = (self.item, self.variant.0 == Normals::OfFaces);
        VertexLists::new(item.mesh(), item.faces(), &numbers, &self.mesh, is_faceted)
    }
}
