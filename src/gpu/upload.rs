//! A frame's first step: its meshes, textures, materials and instances go to the device.

use std::sync::Arc;

use glam::DVec3;
use rustc_hash::FxHashMap;
use wgpu::{BufferUsages, TextureFormat};

use super::draws::DrawList;
use super::materials::{Materials, Slot, VertexSource};
use super::meshes::{Meshes, Order};
use super::resources::Resources;
use super::stream::{self, SubTriangle};
use super::textures::Textures;
use super::{blending, instancing, layout};
use crate::frame::Frame;
use crate::frame::item::{Item, Kind};
use crate::scene::Bounds;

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
        let mut list = DrawList::default();
        for item in items {
            let slot = self.slot_of(item, VertexSource::Mesh);
            list.add_item(
                self.frame,
                item,
                &self.meshes.of(self.resources, item, Order::OfFile),
                slot,
            );
        }
        list
    }

    /// Draws the items of one kind with repeats brought together, for a pass that orders by depth.
    pub fn instanced(&mut self, kind: Kind, order: Order) -> DrawList {
        let items = self.items(kind);
        let uploads: Vec<_> = (items.iter())
            .map(|item| {
                (
                    self.meshes.of(self.resources, item, order),
                    self.slot_of(item, VertexSource::Mesh),
                )
            })
            .collect();
        let keys: Vec<_> = uploads.iter().map(|(mesh, slot)| (Arc::as_ptr(mesh), *slot)).collect();
        let mut list = DrawList::default();
        for index in instancing::draw_order(&keys, |index| reach_of(self.frame, items[index])) {
            list.add_item(self.frame, items[index], &uploads[index].0, uploads[index].1);
        }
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
        let opaque = self.instanced(Kind::Opaque, Order::Any);
        let overlays = self.in_order(&self.items(Kind::Overlay));
        let (blend_runs, blend_run_count) = self.upload_blend_runs();
        let Self { resources, textures, materials, .. } = self;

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

/// The space in which an item may meet another. A line or a point is wider than its box.
fn reach_of(frame: &Frame, item: &Item) -> Bounds {
    if item.stroke_radius > 0.0 {
        return Bounds { min: DVec3::NEG_INFINITY, max: DVec3::INFINITY };
    }
    let bounds = item.model_bounds.transformed(&item.part.world_from_model);
    bounds.padded(bounds.size().max_element() * 1e-6 + frame.contacts.gap)
}
