//! A scene made ready to draw: checked, put in view space, culled and sorted into kinds.
//!
//! Both engines start from a [`Frame`], so they cannot disagree on what is to be drawn.

pub mod clusters;
pub mod contacts;
pub mod coplanar;
pub mod item;
pub mod lighting;
pub mod mipmaps;
pub mod pbr;
pub mod pixels;
pub mod polygon;
pub mod prepared;
pub mod screen;
pub mod studio;
pub mod surface;
pub mod triangles;

use std::sync::Arc;

use glam::{DVec2, DVec3, DVec4, Vec4};

use crate::cache::Shared;
use crate::error::{Error, Result};
use crate::scene::color::premultiplied;
use crate::scene::view::{Ray, View};
use crate::scene::{ColorSpace, Method, Part, Scene, Show, Transparency};
use contacts::{ContactCache, Contacts};
use coplanar::facet::Plane;
use item::{Item, Kind};
use lighting::Lighting;
use prepared::{MeshCache, PreparedMesh};
use screen::Screen;

/// Once this little of what lies behind shows through, it cannot change a 16-bit value.
pub const HIDDEN_BELOW: f32 = 1.0 / 65_536.0;
/// The heat map's colours at 1, 2.8, 8, 23 and 64 layers.
pub const HEAT: [[f32; 3]; 5] =
    [[0.15, 0.2, 0.8], [0.1, 0.7, 0.9], [0.2, 0.8, 0.25], [1.0, 0.85, 0.1], [0.9, 0.1, 0.1]];

/// Which of a sample's blended fragments are kept, counting from the front.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LayerWindow {
    pub skip: u32,
    pub keep: Option<u32>,
}

impl LayerWindow {
    /// One past the last layer that is kept.
    pub fn end(self) -> u32 {
        self.keep.map_or(u32::MAX, |keep| self.skip.saturating_add(keep))
    }

    /// Whether a sample with this many layers loses any.
    pub fn drops_any_of(self, layers: u32) -> bool {
        layers > self.end() || layers > 0 && self.skip > 0
    }
}

/// What an engine tells of a frame that it drew.
#[derive(Clone, Debug)]
pub struct Outcome {
    pub method: Method,
    /// The most blended layers at any sample, if the method counts them.
    pub layers: Option<u32>,
    /// The times that it waited for a device.
    pub waits: u32,
    pub warnings: Vec<String>,
}

/// What one frame works out that can serve the next.
pub type FrameCache = Shared<Kept>;

#[derive(Default)]
pub struct Kept {
    meshes: MeshCache,
    contacts: ContactCache,
}

/// One picture's worth of a scene.
pub struct Frame<'a> {
    pub scene: &'a Scene,
    pub view: View,
    pub screen: Screen,
    pub lighting: Lighting,
    /// Its planes, in view space. See [`Item::cut_above`].
    pub section: Vec<DVec4>,
    /// The parts that may show, in the scene's order.
    pub items: Vec<Item<'a>>,
    pub contacts: Arc<Contacts>,
    pub method: Method,
    pub window: LayerWindow,
    /// How samples become pixels. What is not the shaded colour is data, and is not encoded.
    pub output_space: ColorSpace,
    pub background_premul: Vec4,
    /// Colours are divided by this until the output, so that light up to it is not clamped.
    pub headroom: u32,
    pub warnings: Vec<String>,
}

impl<'a> Frame<'a> {
    /// `scene` has no style left to apply.
    pub fn new(scene: &'a Scene, cache: &FrameCache) -> Result<Self> {
        scene.validate_settings().map_err(Error::Invalid)?;
        let mut cache = cache.lock();
        let prepared = cache.meshes.prepare(&scene.parts, scene.image.show)?;
        let contacts = cache.contacts.contacts(&scene.parts, &prepared);
        let view = View::new(&scene.framed_camera(), scene.image.aspect(), |eye, forward| {
            depth_extent(&scene.parts, &prepared, eye, forward)
        });
        if !view.clip_from_view.is_finite() {
            return Err(Error::Invalid("the camera's view volume has no size".into()));
        }
        let screen = Screen::new(&scene.image, &view);
        let items = item::visible_items(scene, prepared, &view, &screen);
        let section = Vec::from_iter(scene.section.iter().flat_map(|it| it.planes()).map(
            |(point, normal)| {
                let normal = view.rotation * normal;
                normal.extend(-normal.dot(view.view_point(point)))
            },
        ));
        let image = &scene.image;
        let (output_space, background) = match image.show {
            Show::Color => (image.color_space, image.background),
            _ => (ColorSpace::Raw, Vec4::W * image.background.w),
        };
        let mut warnings = Vec::from_iter(contacts.warning.clone());
        let (method, window) = method_and_window(&scene.transparency, &mut warnings);
        let frame = Self {
            scene,
            lighting: Lighting::new(scene, &view),
            view,
            screen,
            section,
            items,
            contacts,
            method,
            window,
            output_space,
            background_premul: premultiplied(background),
            headroom: 1,
            warnings,
        };
        Ok(frame.with_blend_warning())
    }

    /// Whether every blended part uses `over`, so that layers may be joined from near to far.
    pub fn is_all_over(&self) -> bool {
        self.items.iter().all(|item| item.kind != Kind::Blended || item.blend().is_over())
    }

    /// Whether overlays use it too, so that the whole picture may be laid over another.
    pub fn is_all_over_with_overlays(&self) -> bool {
        self.items.iter().all(|item| item.kind == Kind::Opaque || item.blend().is_over())
    }

    /// Only `over` gives the same picture at another scale.
    pub fn unclamp(&mut self) {
        if self.is_all_over() && self.scene.image.show == Show::Color {
            self.headroom = 16;
            self.background_premul /= Vec4::splat(self.headroom as f32).with_w(1.0);
        }
    }

    /// Whether some of an item's fragments may vanish.
    pub fn may_discard(&self, item: &Item) -> bool {
        item.material().alpha_test.is_some() || item.cut_above.is_some()
    }

    /// A plane of the world, in view space.
    pub fn plane_in_view(&self, plane: &Plane) -> DVec4 {
        let normal = self.view.rotation * plane.normal;
        normal.extend(-normal.dot(self.view.view_point(plane.point)))
    }

    /// The ray through a point given in samples.
    pub fn ray(&self, point: DVec2) -> Ray {
        self.view.ray(self.screen.ndc(point))
    }

    /// 1 at the front of what is drawn and 0 at its back, linear in depth.
    pub fn nearness(&self, view_point: DVec3) -> f32 {
        let [near, far] = self.view.depth_range;
        ((far + view_point.z) / (far - near)).clamp(0.0, 1.0) as f32
    }

    fn with_blend_warning(mut self) -> Self {
        if self.method == Method::Weighted && !self.is_all_over() {
            self.warnings.push("the method `weighted` draws every blend state as `over`".into());
        }
        self
    }
}

/// The least and greatest depth of the visible parts' boxes, in world units.
fn depth_extent(
    parts: &[Part],
    prepared: &[Arc<PreparedMesh>],
    eye: DVec3,
    forward: DVec3,
) -> Option<[f64; 2]> {
    let extents = parts.iter().zip(prepared).filter(|(part, _)| part.visible).filter_map(|pair| {
        let (transform, bounds) = (&pair.0.world_from_model, pair.1.bounds?);
        let middle = forward.dot(transform.transform_point3(bounds.center()) - eye);
        let reach = (transform.matrix3.transpose() * forward).abs().dot(bounds.size() / 2.0);
        Some([middle - reach, middle + reach])
    });
    extents.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
}

fn method_and_window(settings: &Transparency, warnings: &mut Vec<String>) -> (Method, LayerWindow) {
    let window = match settings.only_layer {
        Some(layer) => LayerWindow { skip: layer - 1, keep: Some(1) },
        None => LayerWindow { skip: settings.skip_layers, keep: settings.max_layers },
    };
    if settings.method.is_exact() || window == LayerWindow::default() {
        return (settings.method, window);
    }
    let method = settings.method;
    warnings.push(format!("the method `{method}` cannot tell layers apart; `auto` was used"));
    (Method::Auto, window)
}
