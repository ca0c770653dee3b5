//! The camera and the section, where a scene leaves them to the model.

use std::borrow::Cow;
use std::f64::consts::TAU;

use glam::{DQuat, DVec2, DVec3};
use rayon::prelude::*;

use super::identity::Identities;
use super::selection;
use crate::scene::camera::view_rotation;
use crate::scene::{Bounds, Camera, Part, Projection, Scene, Section, Viewpoint};

/// The share of the picture's width or height that framed vertices span.
const FILL: f64 = 0.9;
/// The places round a turntable at which the model is made to fit.
const TURNS: u32 = 72;

impl Scene {
    /// The tight box in world space around the parts that show, where the style puts them; `None`
    /// if there are none.
    pub fn bounds(&self) -> Option<Bounds> {
        bounds_of(&self.placed_parts())
    }

    /// The camera with nothing left out: what `camera` leaves open is chosen from the model.
    ///
    /// `near` and `far` stay as they are, since they follow the camera wherever it moves.
    pub fn framed_camera(&self) -> Camera {
        camera(self, &self.placed_parts(), 1)
    }

    /// Like [`framed_camera`](Self::framed_camera), but the model fits all the way round an
    /// [orbit](Camera::orbit).
    pub fn turntable_camera(&self) -> Camera {
        camera(self, &self.placed_parts(), TURNS)
    }

    /// The section, with its plane where it will be drawn.
    #[cfg(feature = "viewer")]
    pub(crate) fn placed_section(&self) -> Option<Section> {
        self.section.map(|section| placed_section(section, || self.bounds()))
    }

    /// The parts, hidden and exploded.
    pub(crate) fn placed_parts(&self) -> Cow<'_, [Part]> {
        let (style, mut parts) = (&self.style, Cow::from(&self.parts));
        if !style.hide.is_empty() || !style.only.is_empty() {
            // Drawing reports a name that matches nothing.
            _ = selection::apply(style, parts.to_mut());
        }
        if style.explode.is_some() {
            Identities::default().assembly(&self.parts).explode(style, parts.to_mut());
        }
        parts
    }
}

fn shown(parts: &[Part]) -> impl ParallelIterator<Item = &Part> {
    parts.par_iter().filter(|part| part.visible && !part.is_guide())
}

pub fn bounds_of(parts: &[Part]) -> Option<Bounds> {
    shown(parts).filter_map(Part::bounds).reduce_with(Bounds::union)
}

/// `bounds` gives the box of what shows.
pub fn placed_section(section: Section, bounds: impl FnOnce() -> Option<Bounds>) -> Section {
    let middle = section.through_middle.then(bounds).flatten().map(Bounds::center);
    Section { point: middle.unwrap_or(section.point), through_middle: false, ..section }
}

/// The camera of `scene` for its placed `parts`, fitted from `turns` places round its orbit.
pub fn camera(scene: &Scene, parts: &[Part], turns: u32) -> Camera {
    let (mut camera, aspect) = (scene.camera, scene.image.aspect());
    camera.view = camera.view.or(scene.style.xray.then_some(Viewpoint::ISO));
    let has_viewpoint = camera.view.is_some() && camera.eye.is_none();
    let fitted = has_viewpoint.then(|| on_vertices(camera, parts, aspect, turns)).flatten();
    fitted.unwrap_or(camera).framed(|| bounds_of(parts), aspect, turns)
}

/// `None` if the model has no size, or the projection is one that is framed by its box.
fn on_vertices(camera: Camera, parts: &[Part], aspect: f64, turns: u32) -> Option<Camera> {
    let bounds = bounds_of(parts).filter(|it| it.size().max_element() > 0.0)?;
    let (back, size) = (camera.view?.direction(camera.up), bounds.size().length());
    let world_from_view = view_rotation(back, camera.up).transpose();
    let origin = camera.at.unwrap_or(bounds.center());
    let is_centred = turns > 1 || camera.at.is_some();
    // How far the vertices reach to the left and down, and to the right and up, each measured from
    // a plane that leans back by `slopes`; and how far to the back and the front.
    let extent = |slopes: DVec2| {
        let sides = [-1.0, 1.0].map(|sign| {
            [DVec3::new(sign, 0.0, slopes.x), DVec3::new(0.0, sign, slopes.y), DVec3::Z * sign]
        });
        let turned = |turn: u32| {
            let spin = DQuat::from_axis_angle(
                camera.up.normalize(),
                TAU * f64::from(turn) / f64::from(turns),
            );
            let direction = |side: usize| spin * (world_from_view * sides.as_flattened()[side]);
            support(parts, origin, std::array::from_fn(direction))
        };
        let reaches =
            (0..turns).step_by(3).map(turned).map(|it| [&it[..3], &it[3..]].map(DVec3::from_slice));
        let [low, high] =
            reaches.reduce(|a, b| [a[0].max(b[0]), a[1].max(b[1])]).unwrap_or_default();
        if is_centred { [low.max(high); 2] } else { [low, high] }
    };
    let (middle, distance, projection) = match camera.projection {
        Projection::Perspective { fovy } => {
            let slopes = DVec2::new(aspect, 1.0) * (fovy.to_radians() / 2.0).tan() * FILL;
            let [low, high] = extent(slopes);
            let (needed, depth) =
                ((low + high).truncate() / (2.0 * slopes), (high.z - low.z) / 2.0);
            let clear = high.z + (camera.near.unwrap_or(0.0) / FILL).max(size * 1e-3);
            let distance = needed.max_element().max(clear) - depth;
            // The other axis has room to spare, so it is centred between planes that lean less.
            let [low, high] = extent(slopes * (needed - depth) / distance);
            ((high - low) / 2.0, distance, camera.projection)
        }
        Projection::Orthographic { height } => {
            let [low, high] = extent(DVec2::ZERO);
            let span = low + high;
            let fitting = (span.x / aspect).max(span.y).max(size * 1e-6) / FILL;
            let distance = span.z + 2.0 * size + camera.near.unwrap_or(0.0).max(0.0);
            (
                (high - low) / 2.0,
                distance,
                Projection::Orthographic { height: height.or(Some(fitting)) },
            )
        }
        Projection::Frustum { .. } | Projection::Oblique { .. } => return None,
    };
    let at = origin + world_from_view * middle;
    Some(Camera { eye: Some(at + back * distance), at: Some(at), projection, ..camera })
}

/// How far the vertices reach from `origin` along each of `directions`.
fn support(parts: &[Part], origin: DVec3, directions: [DVec3; 6]) -> [f64; 6] {
    let greater = |a: [f64; 6], b: [f64; 6]| std::array::from_fn(|side| a[side].max(b[side]));
    let runs = shown(parts).flat_map(|part| {
        let (transform, mesh) = (&part.world_from_model, &part.mesh);
        let locals = directions.map(|direction| transform.matrix3.transpose() * direction);
        let offsets = directions.map(|direction| direction.dot(transform.translation - origin));
        mesh.primitives.indices().par_chunks(1 << 16).map(move |used| {
            let positions = used.iter().filter_map(|&it| mesh.positions.get(it as usize));
            let reaches = positions.map(|it| locals.map(|local| it.dot(local)));
            let most = reaches.fold([f64::NEG_INFINITY; 6], greater);
            std::array::from_fn(|side| most[side] + offsets[side])
        })
    });
    runs.reduce_with(greater).unwrap_or_default()
}
