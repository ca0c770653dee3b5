//! One sample's colour from its fragments, for the engines that only find them.

use glam::{DVec2, DVec3, Vec3, Vec4};

use super::fragments::Fragment;
use super::shade::{Shader, TextureCache};
use crate::frame::HEAT;
use crate::frame::item::{Item, Kind};
use crate::frame::triangles::Triangle;
use crate::frame::{Frame, HIDDEN_BELOW};
use crate::scene::color::premultiplied;
use crate::scene::{Method, Show};

pub struct Compositor<'a> {
    frame: &'a Frame<'a>,
    triangles: &'a [Triangle],
    pub shader: Shader<'a>,
    /// For each triangle, whether it is opaque and has no holes.
    pub hides_all_behind: Vec<bool>,
    /// Whether every part is blended and has no holes, so that any fragment is a layer.
    is_all_layers: bool,
    is_all_over: bool,
}

/// A sample's fragments by the part that they play.
pub struct Stack<'a> {
    /// Those that are kept, near to far, or in the order that the method takes for it.
    pub layers: &'a mut [Fragment],
    pub layer_count: u32,
    pub opaque: Option<Fragment>,
    /// In the scene's order.
    pub overlays: Vec<Fragment>,
}

impl<'a> Compositor<'a> {
    pub fn new(
        frame: &'a Frame<'a>,
        triangles: &'a [Triangle],
        textures: &mut TextureCache,
    ) -> Self {
        let is_whole = |item: &Item, kind| item.kind == kind && !frame.may_discard(item);
        let hides =
            |triangle: &Triangle| is_whole(&frame.items[triangle.item as usize], Kind::Opaque);
        Self {
            frame,
            triangles,
            shader: Shader::new(frame, textures),
            hides_all_behind: triangles.iter().map(hides).collect(),
            is_all_layers: frame.items.iter().all(|item| is_whole(item, Kind::Blended)),
            is_all_over: frame.is_all_over(),
        }
    }

    /// The method whose picture this paints. Sorted lists stand in for all that give the right one.
    pub fn method(&self) -> Method {
        match self.frame.method {
            method if method.is_exact() || method == Method::Bsp => Method::ABuffer,
            method => method,
        }
    }

    /// The premultiplied colour at `point`, in samples, and the number of layers there.
    pub fn paint(&self, point: DVec2, fragments: &mut Vec<Fragment>) -> (Vec4, u32) {
        if fragments.is_empty() {
            return (self.frame.background_premul, 0);
        }
        let ray = self.frame.ray(point);
        let color_of = |fragment: Fragment| self.shader.shade(self.triangle(fragment), point, &ray);
        let stack = self.stack(fragments, |fragment| color_of(fragment).is_some());
        if self.frame.scene.image.show == Show::Layers {
            let heat = (stack.layer_count > 0).then(|| heat_color(stack.layer_count));
            return (heat.unwrap_or(self.frame.background_premul), stack.layer_count);
        }
        let shaded = |&fragment: &Fragment| Some((fragment, color_of(fragment)?));
        let blend_onto =
            |behind, (fragment, color)| self.item(fragment).blend().apply(color, behind);
        let behind = || stack.opaque.and_then(color_of).unwrap_or(self.frame.background_premul);
        let layers = stack.layers.iter().filter_map(shaded);
        let color = if self.frame.method == Method::Weighted {
            let nearness = |fragment| {
                let triangle = self.triangle(fragment);
                let depths = DVec3::from(triangle.corners.map(|corner| corner.z));
                self.frame.nearness(DVec3::Z * triangle.weights_along(&ray).dot(depths))
            };
            weighted(layers.map(|(fragment, color)| (nearness(fragment), color)), behind())
        } else if self.is_all_over {
            near_to_far(layers.map(|(_, color)| color), behind)
        } else {
            layers.rev().fold(behind(), blend_onto)
        };
        (stack.overlays.iter().filter_map(shaded).fold(color, blend_onto), stack.layer_count)
    }

    /// Sorts `fragments` out. `survives` tells whether one that may be discarded is not.
    pub fn stack<'list>(
        &self,
        fragments: &'list mut Vec<Fragment>,
        survives: impl Fn(Fragment) -> bool,
    ) -> Stack<'list> {
        let (mut opaque, mut overlays) = (None::<Fragment>, Vec::new());
        fragments.sort_unstable_by(|a, b| b.cmp(a));
        if !self.is_all_layers {
            fragments.retain(|&fragment| {
                let item = self.item(fragment);
                let is_hidden = opaque.is_some_and(|nearest| fragment.depth < nearest.depth);
                let counts = || !self.frame.may_discard(item) || survives(fragment);
                match item.kind {
                    Kind::Blended => return !is_hidden && counts(),
                    Kind::Opaque if opaque.is_none() && counts() => opaque = Some(fragment),
                    Kind::Opaque => {}
                    Kind::Overlay => overlays.push(fragment),
                }
                false
            });
            overlays.sort_unstable_by_key(|fragment| fragment.triangle);
        }
        self.reorder_for_method(fragments);
        let (count, window) = (fragments.len(), self.frame.window);
        let kept = count.min(window.skip as usize)..count.min(window.end() as usize);
        Stack { layers: &mut fragments[kept], layer_count: count as u32, opaque, overlays }
    }

    /// Puts first what a painter's method would draw last.
    fn reorder_for_method(&self, layers: &mut [Fragment]) {
        let nearness: fn(&Triangle, &Item) -> f64 = match self.frame.method {
            Method::Unsorted => |_, _| 0.0,
            Method::Sorted => |triangle, _| triangle.centroid().z,
            Method::SortedObjects => |_, item| item.view_z,
            _ => return,
        };
        let key = |&fragment: &Fragment| nearness(self.triangle(fragment), self.item(fragment));
        layers.sort_unstable_by(|a, b| key(b).total_cmp(&key(a)).then(b.triangle.cmp(&a.triangle)));
    }

    pub fn triangle(&self, fragment: Fragment) -> &Triangle {
        &self.triangles[fragment.triangle as usize]
    }

    pub fn item(&self, fragment: Fragment) -> &Item<'a> {
        &self.frame.items[self.triangle(fragment).item as usize]
    }
}

/// `over`, applied from the front, so that what cannot show is never shaded.
fn near_to_far(colors: impl Iterator<Item = Vec4>, behind: impl FnOnce() -> Vec4) -> Vec4 {
    let (mut sum, mut transmittance) = (Vec4::ZERO, 1.0);
    for color in colors {
        sum += premultiplied(color) * transmittance;
        transmittance *= 1.0 - color.w;
        if transmittance < HIDDEN_BELOW {
            return sum;
        }
    }
    sum + behind() * transmittance
}

/// The twin of `shaders/transparency/weighted.wgsl`.
fn weighted(layers: impl Iterator<Item = (f32, Vec4)>, behind: Vec4) -> Vec4 {
    let (mut sum, mut transmittance) = (Vec4::ZERO, 1.0);
    for (nearness, color) in layers {
        sum += premultiplied(color) * (0.25 + 16.0 * nearness.powi(3));
        transmittance *= 1.0 - color.w;
    }
    (sum / sum.w.max(1e-6)).lerp(behind, transmittance)
}

pub fn heat_color(layers: u32) -> Vec4 {
    let place = ((layers as f32).log2() / 1.5).min(4.0);
    let below = (place as usize).min(3);
    Vec3::from(HEAT[below]).lerp(HEAT[below + 1].into(), place - below as f32).extend(1.0)
}
