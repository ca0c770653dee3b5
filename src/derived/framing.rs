//! The camera and the section, where a scene leaves them to the model.

use std::borrow::Cow;
use std::f64::consts::TAU;

use glam::{DQuat, DVec2, DVec3};
use rayon::prelude::*;

use super::identity::Identities;
use super::{fit, selection};
use crate::scene::camera::view_rotation;
use crate::scene::{Bounds, Camera, Part, Projection, Scene, Section, SectionPlane, Viewpoint};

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

    /// The camera with nothing left out: what `camera` leaves open is chosen from the model, and
    /// its `zoom` is taken into its projection.
    ///
    /// `near` and `far` stay as they are, since they follow the camera wherever it moves.
    pub fn framed_camera(&self) -> Camera {
        self.camera_for(1)
    }

    /// Like [`framed_camera`](Self::framed_camera), but the model fits all the way round an
    /// [orbit](Camera::orbit).
    pub fn turntable_camera(&self) -> Camera {
        self.camera_for(TURNS)
    }

    fn camera_for(&self, turns: u32) -> Camera {
        let scene = self.posed().unwrap_or(Cow::Borrowed(self));
        camera(&scene, &scene.parts, &scene.placed_parts(), turns).0
    }

    /// Fixes the camera, the section and the ground, so that they suit each of these `times`.
    #[cfg(feature = "cli")]
    pub(crate) fn frame_clip(&mut self, times: impl Iterator<Item = f64>) -> crate::Result<()> {
        let mut boxes = vec![None::<Bounds>; self.parts.len()];
        for time in times {
            self.style.time = Some(time);
            self.pose()?;
            boxes.par_iter_mut().zip(&*self.placed_parts()).filter(|it| it.1.visible).for_each(
                |(all, part)| {
                    *all = all.iter().copied().chain(part.bounds()).reduce(Bounds::union);
                },
            );
        }
        let swept = |(part, all): (&Part, Option<Bounds>)| {
            let corners = all.into_iter().flat_map(|it| it.corners());
            let points = crate::Primitives::Points((0..8 * u32::from(all.is_some())).collect());
            let (mesh, world_from_model) =
                (crate::Mesh::new(corners, points).into(), glam::DAffine3::IDENTITY);
            Part { mesh, world_from_model, binding: None, offset: DVec3::ZERO, ..part.clone() }
        };
        let style = crate::Style {
            xray: self.style.xray,
            fit: self.style.fit.clone(),
            ..Default::default()
        };
        let whole = Self {
            parts: self.parts.iter().zip(boxes).map(swept).collect(),
            style,
            ..self.settings()
        };
        (self.section, self.staging.reach) = (whole.placed_section(), whole.bounds());
        if self.style.camera.is_none() {
            self.camera = Self { section: None, ..whole }.framed_camera();
        }
        Ok(())
    }

    /// With the box that holds its whole clip for its parts, if that is known.
    pub(crate) fn swept(&self) -> Option<Self> {
        let mesh = crate::Mesh::new(
            self.staging.reach?.corners(),
            crate::Primitives::Points((0..8).collect()),
        );
        let parts = vec![Part::new("", mesh, Default::default())];
        Some(Self { parts, section: None, style: Default::default(), ..self.settings() })
    }

    /// That of the box of what is framed.
    pub(crate) fn framed_middle(&self) -> DVec3 {
        let parts = self.placed_parts();
        let section = self.section.map(|it| placed_section(it, || bounds_of(&parts)));
        let left = fit::left_of(&self.style.fit, &self.parts, &parts, section);
        bounds_of(&left).or_else(|| bounds_of(&parts)).map_or(DVec3::ZERO, Bounds::center)
    }

    /// The section, with its plane where it will be drawn.
    pub(crate) fn placed_section(&self) -> Option<Section> {
        self.section.map(|section| placed_section(section, || self.bounds()))
    }

    /// The parts, hidden and exploded.
    pub(crate) fn placed_parts(&self) -> Cow<'_, [Part]> {
        let (style, mut parts) = (&self.style, Cow::from(&self.parts));
        if let Ok(Cow::Owned(posed)) = self.posed() {
            return Cow::Owned(posed.placed_parts().into_owned());
        }
        if !style.hide.is_empty() || !style.only.is_empty() {
            // Drawing reports a name that matches nothing.
            _ = selection::apply(style, parts.to_mut());
        }
        if style.explode_factor().is_some() || self.parts.iter().any(|it| it.offset != DVec3::ZERO)
        {
            _ = Identities::default().assembly(&self.parts).explode(
                style,
                &self.parts,
                parts.to_mut(),
            );
        }
        let spares_any = !style.uncut.is_empty() || self.parts.iter().any(|it| it.uncut);
        if spares_any && self.section.is_some() {
            let tree = self.tree();
            _ = selection::spare(
                style,
                &self.parts,
                parts.to_mut(),
                tree.bodies().map(|it| &it.parts[..]),
            );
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
    let middle = section.needs_middle().then(bounds).flatten().map(Bounds::center);
    let point = middle.filter(|_| section.through_middle).unwrap_or(section.point);
    let placed =
        |it: SectionPlane| SectionPlane { point: it.point.or(middle).or(Some(point)), ..it };
    Section {
        point,
        through_middle: false,
        others: section.others.map(|it| it.map(placed)),
        ..section
    }
}

/// The camera of `scene`, fitted from `turns` places round its orbit, and any warning about it.
/// `parts` are the user's `sources`, where the style puts them.
pub fn camera(
    scene: &Scene,
    sources: &[Part],
    parts: &[Part],
    turns: u32,
) -> (Camera, Option<String>) {
    if let Ok(Some(own)) = model_camera(scene, sources, parts) {
        return (own.zoomed(), None);
    }
    let (mut camera, aspect, names) = (scene.camera, scene.image.aspect(), &scene.style.fit);
    let has_height = !matches!(
        camera.projection,
        Projection::Orthographic { height: None } | Projection::Oblique { height: None, .. }
    );
    let is_settled = camera.eye.is_some() && camera.at.is_some() && has_height;
    let fits = !names.is_empty() && !is_settled;
    let section = || scene.section.map(|it| placed_section(it, || bounds_of(parts)));
    let left = if fits { fit::left_of(names, sources, parts, section()) } else { vec![] };
    let warning = (fits && left.is_empty())
        .then(|| "nothing is left of the parts to `fit`, so the whole model is framed".into());
    let framed = if left.is_empty() { parts } else { &left };

    camera.view = camera.view.or((scene.style.xray || fits).then_some(Viewpoint::ISO));
    let fitted = match camera.eye {
        None if camera.view.is_some() => on_vertices(camera, framed, aspect, turns),
        Some(eye) if !left.is_empty() && turns == 1 => aimed(camera, eye, framed, aspect),
        _ => None,
    };
    let mut camera = fitted.unwrap_or(camera).framed(|| bounds_of(framed), aspect, turns);
    if let (
        Projection::Orthographic { .. } | Projection::Oblique { .. },
        None,
        Some(eye),
        Some(at),
    ) = (camera.projection, scene.camera.eye, camera.eye.filter(|_| fits), camera.at)
    {
        // The other parts must not lie behind the eye.
        let size = bounds_of(parts).map_or(0.0, |it| it.size().length());
        camera.eye = Some(eye + (eye - at).normalize_or_zero() * size);
    }
    (camera.zoomed(), warning)
}

/// The one that the style names, if `scene` states no eye. It moves with the model of `sources`.
pub fn model_camera(
    scene: &Scene,
    sources: &[Part],
    parts: &[Part],
) -> crate::Result<Option<Camera>> {
    let name = scene.style.camera.as_ref();
    let middle = || bounds_of(parts).map_or(DVec3::ZERO, Bounds::center);
    let own = name
        .map(|name| crate::scene::posing::camera(name, sources, middle(), scene.camera.up))
        .transpose()?;
    Ok(own
        .filter(|_| scene.camera.eye.is_none())
        .map(|it| Camera { zoom: scene.camera.zoom, ..it }))
}

/// From an `eye` that stays where it is. `None` if the parts are not all before it.
fn aimed(camera: Camera, eye: DVec3, parts: &[Part], aspect: f64) -> Option<Camera> {
    let at = camera.at.or(bounds_of(parts).map(Bounds::center)).filter(|&it| it != eye)?;
    let (rotation, is_perspective) = (
        view_rotation(eye - at, camera.up),
        matches!(camera.projection, Projection::Perspective { .. }),
    );
    let reach = |part: &Part| {
        let reach = |&index: &u32| {
            let Some(&position) = part.mesh.positions.get(index as usize) else { return 0.0 };
            let seen = rotation * (part.world_from_model.transform_point3(position) - eye);
            (seen.x.abs() / aspect).max(seen.y.abs())
                / if is_perspective { (-seen.z).max(0.0) } else { 1.0 }
        };
        part.mesh.primitives.indices().iter().map(reach).fold(0.0, f64::max)
    };
    let half_height = Some(shown(parts).map(reach).reduce(|| 0.0, f64::max) / FILL)
        .filter(|it| it.is_normal())?;
    let projection = match camera.projection {
        Projection::Perspective { .. } => {
            Projection::Perspective { fovy: 2.0 * half_height.atan().to_degrees() }
        }
        Projection::Orthographic { height } => {
            Projection::Orthographic { height: height.or(Some(2.0 * half_height)) }
        }
        Projection::Frustum { .. } | Projection::Oblique { .. } => return None,
    };
    Some(Camera { at: Some(at), projection, ..camera })
}

/// Says so if the camera that was chosen for `scene` cannot see into the cut of its `styled` copy.
pub fn hint(scene: &Scene, styled: &Scene) -> Option<String> {
    let section = styled.section.filter(|it| it.caps && scene.camera.eye.is_none())?;
    let back = (styled.camera.eye? - styled.camera.at?).normalize_or_zero();
    let is_opaque =
        |it: &Part| !it.visible || it.is_guide() || it.material.overall_opacity() >= 1.0;
    let is_hidden = section.planes().all(|it| it.1.dot(back) < -0.05)
        && !scene.style.xray
        && !scene.transparency.peels_solids()
        && styled.parts.iter().all(is_opaque);
    let flipped = |(_, normal): (DVec3, DVec3)| {
        let axis = normal.abs().max_position();
        format!("--section {}{}", if normal[axis] > 0.0 { "-" } else { "" }, ["x", "y", "z"][axis])
    };
    is_hidden.then(|| {
        let options = Vec::from_iter(section.planes().map(flipped)).join(" ");
        format!("the cut faces away from the camera; `{options}` opens this side, or choose another `--view`")
    })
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
