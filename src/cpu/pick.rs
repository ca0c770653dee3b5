//! What lies under a pixel.

use glam::{DVec3, UVec2, Vec4};

use super::composite::Compositor;
use super::fragments::Fragment;
use super::raycast::Caster;
use super::shade::TextureCache;
use crate::derived::{Derived, Deriver};
use crate::error::{Error, Result};
use crate::figure::Layout;
use crate::frame::screen::Rect;
use crate::frame::surface::SurfacePoint;
use crate::frame::{Frame, FrameCache};
use crate::scene::{Scene, Show};

/// A surface under a pixel.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Hit {
    /// The part's index in [`Scene::parts`].
    pub part: usize,
    /// The point, in world space.
    pub position: DVec3,
    /// How far along the ray it is from the eye, or from the eye's plane if rays are parallel.
    pub distance: f64,
    /// Its shaded colour: linear RGBA, not premultiplied.
    pub color: Vec4,
    /// Its share of the pixel's colour, from 0 to 1, taking every blend state as `over`.
    /// The background has the rest.
    pub share: f32,
    /// That of the field that colours it, if one does. It is NaN where the field has none.
    pub value: Option<f64>,
}

/// Lists every surface under the centre of a pixel, near to far. (0, 0) is the top left.
///
/// Hidden surfaces are listed too, but no edge, and none that is culled, clipped or discarded. No adapter is
/// needed.
///
/// # Errors
/// [`Error::Invalid`] if the pixel is outside the picture or the scene cannot be drawn.
pub fn pick(scene: &Scene, x: u32, y: u32) -> Result<Vec<Hit>> {
    let is_within = x < scene.image.size[0] && y < scene.image.size[1];
    if !(scene.is_figure() && is_within) {
        return Picker::default().pick(scene, x, y);
    }
    let layout = Layout::of(scene)?;
    layout
        .scene_at(UVec2::new(x, y))
        .map_or(Ok(vec![]), |(tile, it)| Picker::default().pick(tile, it.x, it.y))
}

/// Picks again and again, keeping normals and mipmaps in between.
#[derive(Default)]
pub struct Picker {
    pub deriver: Deriver,
    pub cache: FrameCache,
    pub textures: TextureCache,
}

/// A hit, and where it is in a derived scene.
pub struct DerivedHit {
    pub hit: Hit,
    /// The indices of the derived part, and of the primitive in its mesh.
    #[cfg_attr(not(any(feature = "viewer", web)), allow(dead_code))]
    pub place: (usize, usize),
}

impl Picker {
    pub fn pick(&mut self, scene: &Scene, x: u32, y: u32) -> Result<Vec<Hit>> {
        let derived = self.derive(scene)?;
        Ok(self.pick_in(&derived, x, y)?.into_iter().map(|it| it.hit).collect())
    }

    /// `scene` as it is picked from.
    pub fn derive<'a>(&self, scene: &'a Scene) -> Result<Derived<'a>> {
        let mut settings = scene.settings();
        // With one sample a pixel, the pixel's centre is a sample.
        (settings.image.antialias, settings.image.show) = (1, Show::Color);
        (settings.style.edges, settings.style.wireframe) = (Some(false), false);
        self.deriver.derive(scene, Some(settings))
    }

    pub fn pick_in(&mut self, derived: &Derived, x: u32, y: u32) -> Result<Vec<DerivedHit>> {
        let (scene, frame) = (&derived.scene, Frame::new(&derived.scene, &self.cache)?);
        let [width, height] = scene.image.size;
        if x >= width || y >= height {
            let message = format!("the pixel {x} {y} is outside the {width}x{height} picture");
            return Err(Error::Invalid(message));
        }
        let pixel = Rect { min: UVec2::new(x, y), max: UVec2::new(x, y) + 1 };
        let triangles = frame.triangles(pixel, |item| !item.part.is_guide());
        let point = pixel.min.as_dvec2() + 0.5;
        let mut fragments = Vec::new();
        Caster::new(&frame, &triangles).cast(point, |fragment| fragments.push(fragment));
        fragments.sort_unstable_by(|a, b| b.cmp(a));

        let compositor = Compositor::new(&frame, &triangles, &mut self.textures);
        let ray = frame.ray(point);
        let color_of =
            |fragment| compositor.shader.shade(compositor.triangle(fragment), point, &ray);
        let shares = shares(&compositor, fragments.clone(), color_of);
        let hits = fragments.into_iter().filter_map(|fragment| {
            let triangle = compositor.triangle(fragment);
            let surface = SurfacePoint::new(&frame, triangle, triangle.weights_along(&ray));
            let position = surface.position();
            let share = shares.iter().find(|(shown, _)| *shown == fragment);
            let part = compositor.item(fragment).part_index;
            let is_colored =
                derived.scales.get(derived.source_of(part)).is_some_and(Option::is_some);
            let hit = Hit {
                value: surface.value().filter(|_| is_colored),
                part: derived.source_of(part),
                position: frame.view.world_point(position),
                distance: -position.z * ray.direction.length() * frame.view.unit,
                color: color_of(fragment)?,
                share: share.map_or(0.0, |&(_, share)| share),
            };
            Some(DerivedHit { hit, place: (part, triangle.primitive as usize) })
        });
        Ok(hits.collect())
    }
}

/// The fragments that reach the picture, each with its share of the colour.
fn shares(
    compositor: &Compositor,
    mut fragments: Vec<Fragment>,
    color_of: impl Fn(Fragment) -> Option<Vec4>,
) -> Vec<(Fragment, f32)> {
    let stack = compositor.stack(&mut fragments, |fragment| color_of(fragment).is_some());
    let top_down = stack.overlays.iter().rev().chain(stack.layers.iter()).chain(&stack.opaque);
    let mut transmittance = 1.0;
    let share_of = |&fragment: &Fragment| {
        let share = transmittance * color_of(fragment).map_or(0.0, |color| color.w);
        transmittance -= share;
        (fragment, share)
    };
    top_down.map(share_of).collect()
}
