//! A frame's first step: its meshes, textures, materials and instances go to the device.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use wgpu::{BufferUsages, TextureFormat};

use super::draws::DrawList;
use super::instancing::Ties;
use super::materials::{Materials, Slot, VertexSource, are_alike};
use super::meshes::{DeviceMesh, Meshes, Order};
use super::resources::Resources;
use super::stream::{self, SubTriangle};
use super::textures::Textures;
use super::{blending, device_depth, instancing, layout};
use crate::cache::address;
use crate::frame::Frame;
use crate::frame::item::{Item, Kind};
use crate::scene::Role;

/// A draw list whose instances are on the device.
pub struct Batch {
    pub list: DrawList,
    pub instances: wgpu::Buffer,
}

/// What the device holds for one frame.
pub struct Uploaded {
    pub opaque: Batch,
    pub blended: Batch,
    pub overlays: Batch,
    /// Each material, with its maps.
    pub slots: Vec<(Slot, wgpu::BindGroup)>,
    /// Each slot's uniform, `slot_stride` bytes apart.
    pub slot_uniforms: wgpu::Buffer,
    pub slot_stride: u32,
    pub blend_runs: wgpu::TextureView,
    pub blend_run_count: u32,
    pub contact_table: wgpu::TextureView,
    /// The occlusion and the panorama, and their sampler.
    pub volumes: ([wgpu::TextureView; 2], wgpu::Sampler),
    pub warnings: Vec<String>,
}

pub struct Uploader<'a> {
    pub frame: &'a Frame<'a>,
    resources: &'a mut Resources,
    meshes: &'a mut Meshes,
    textures: &'a mut Textures,
    materials: Materials,
}

impl<'a> Uploader<'a> {
    pub fn new(
        frame: &'a Frame<'a>,
        resources: &'a mut Resources,
        meshes: &'a mut Meshes,
        textures: &'a mut Textures,
    ) -> Self {
        meshes.sweep();
        textures.sweep();
        Self { frame, resources, meshes, textures, materials: Materials::default() }
    }

    /// The items of one kind, in the scene's order.
    pub fn items(&self, kind: Kind) -> Vec<&'a Item<'a>> {
        self.frame.items.iter().filter(|item| item.kind == kind).collect()
    }

    /// Draws `items` in the order given.
    pub fn in_order(&mut self, items: &[&Item]) -> DrawList {
        let uploads = self.upload(items, Order::OfFile);
        self.list(items, &uploads, 0..items.len())
    }

    /// Draws the items of one kind with those that are alike brought together, for a pass that
    /// orders by depth. If it `settles_ties` by the order of drawing, that of touching parts is kept.
    pub fn instanced(&mut self, kind: Kind, order: Order, settles_ties: bool) -> DrawList {
        let (items, contacts) = (self.items(kind), &self.frame.contacts);
        let uploads = self.upload(&items, order);
        // Chunks rank by their first use: their addresses would differ from run to run.
        let mut ranks = FxHashMap::default();
        let key = |(mesh, slot): &(Arc<DeviceMesh>, usize)| {
            let (batch, next) = (&mesh.batches[0], ranks.len());
            (*slot, *ranks.entry(address(&batch.chunk)).or_insert(next), batch.first_index)
        };
        let ties_of = |index: usize| match items[index] {
            _ if !settles_ties => Ties::OnPlanes(&[]),
            item if item.stroke_radius > 0.0 => Ties::Anywhere,
            item => match item.part.role {
                Role::Model | Role::Uncut | Role::Capped(_) | Role::Cap => {
                    Ties::OnPlanes(contacts.planes_of(item.part_index))
                }
                Role::Edges | Role::Highlight | Role::Guide => Ties::Anywhere,
            },
        };
        let keys = Vec::from_iter(uploads.iter().map(key));
        self.list(&items, &uploads, instancing::draw_order(&keys, contacts.planes.len(), ties_of))
    }

    /// Each item's mesh and slot.
    fn upload(&mut self, items: &[&Item], order: Order) -> Vec<(Arc<DeviceMesh>, usize)> {
        let mut uploads = Vec::<(Arc<DeviceMesh>, usize)>::with_capacity(items.len());
        for (index, mesh) in self.meshes.of(self.resources, items, order).into_iter().enumerate() {
            let slot = match uploads.last() {
                Some((last, slot))
                    if last.format == mesh.format && are_alike(items[index - 1], items[index]) =>
                {
                    *slot
                }
                _ => self.slot_of(items[index], VertexSource::Mesh(mesh.format)),
            };
            uploads.push((mesh, slot));
        }
        uploads
    }

    fn list(
        &self,
        items: &[&Item],
        uploads: &[(Arc<DeviceMesh>, usize)],
        order: impl IntoIterator<Item = usize>,
    ) -> DrawList {
        let (mut list, mut is_allowed) = (DrawList::default(), None);
        for index in order {
            let (item, (mesh, slot)) = (items[index], &uploads[index]);
            let takes_device_depth = device_depth::suits(self.frame, item)
                && *is_allowed.get_or_insert_with(|| {
                    device_depth::is_allowed(self.frame, &self.resources.caps)
                });
            list.add_item(self.frame, item, mesh, *slot, takes_device_depth);
        }
        // They tie with nothing, so they may go first, where they cost no change of pipeline.
        list.draws.sort_by_key(|draw| !draw.takes_device_depth);
        list
    }

    /// Draws pieces of the blended items in the order given.
    pub fn streamed(&mut self, pieces: &[SubTriangle]) -> DrawList {
        let items = &self.frame.items;
        let slot_of = |item: &Item| match item.kind {
            Kind::Blended => self.slot_of(item, VertexSource::Stream),
            Kind::Opaque | Kind::Overlay => 0,
        };
        let slots: Vec<usize> = items.iter().map(slot_of).collect();
        stream::draw_list(self.resources, self.frame, pieces, &slots)
    }

    /// Uploads the rest of the frame, given how its method wants the `blended` items drawn.
    pub fn finish(
        mut self,
        blended: DrawList,
        contact_table: wgpu::TextureView,
        maps_layout: &wgpu::BindGroupLayout,
    ) -> Uploaded {
        let opaque = self.instanced(Kind::Opaque, Order::Any, true);
        let overlays = self.in_order(&self.items(Kind::Overlay));
        let (blend_runs, blend_run_count) = self.upload_blend_runs();
        let Self { frame, resources, textures, materials, .. } = self;
        let volumes = textures.volumes.of(resources, &frame.lighting.stage);

        let alignment = resources.device.limits().min_uniform_buffer_offset_alignment as usize;
        let stride = size_of::<layout::Material>().next_multiple_of(alignment);
        let mut uniforms = vec![0; stride * materials.slots.len().max(1)];
        for (bytes, slot) in uniforms.chunks_mut(stride).zip(&materials.slots) {
            bytes[..size_of::<layout::Material>()]
                .copy_from_slice(bytemuck::bytes_of(&slot.uniform));
        }
        #[expect(clippy::mutable_key_type, reason = "wgpu's handles hash by identity")]
        let mut groups = FxHashMap::default();
        let slots = materials.slots.into_iter().map(|slot| {
            let bind = || textures.bind(&resources.device, maps_layout, &slot.maps);
            let group = groups.entry(slot.maps.clone()).or_insert_with(bind).clone();
            (slot, group)
        });
        let slots = slots.collect();
        let mut batch = |label, list: DrawList| {
            let bytes = bytemuck::cast_slice(&list.instances);
            Batch { instances: resources.filled(label, BufferUsages::VERTEX, bytes), list }
        };
        Uploaded {
            opaque: batch("opaque instances", opaque),
            blended: batch("blended instances", blended),
            overlays: batch("overlay instances", overlays),
            slots,
            slot_uniforms: resources.filled("materials", BufferUsages::UNIFORM, &uniforms),
            slot_stride: stride as u32,
            blend_runs,
            blend_run_count,
            contact_table,
            volumes,
            warnings: materials.warnings,
        }
    }

    fn slot_of(&mut self, item: &Item, source: VertexSource) -> usize {
        self.materials.slot_of(self.resources, self.textures, self.frame, item, source)
    }

    fn upload_blend_runs(&mut self) -> (wgpu::TextureView, u32) {
        let runs = blending::blend_runs(self.frame);
        let count = runs.len() as u32;
        (self.resources.table("blend runs", TextureFormat::Rgba32Uint, runs), count)
    }
}
