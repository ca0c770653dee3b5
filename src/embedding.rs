//! What an application says of the picture that pelure is to draw into.

use glam::{DMat3, DMat4, DVec2, DVec3};
use wgpu::TextureView;

use crate::error::{Error, Result};
use crate::scene::{Camera, Projection};

/// An application's own picture, for [`Renderer::draw_into`](crate::Renderer::draw_into).
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Target<'a> {
    /// As for [`Renderer::draw`](crate::Renderer::draw).
    pub color: &'a TextureView,
    /// How the picture is written. [`Output::Over`] by default.
    pub output: Output,
    /// The application's camera, in place of the scene's.
    pub matrices: Option<Matrices>,
    /// Its depth buffer, which needs `matrices` and the usages `TEXTURE_BINDING` and
    /// `RENDER_ATTACHMENT`. What lies behind it is hidden, and pelure's solids are written to it.
    pub depth: Option<&'a TextureView>,
    /// Lets light through up to 16 times white, for a float texture. False by default.
    pub unclamped: bool,
    /// Never waits for the device. The frame's own report is then not `exact`: a later one's
    /// [`earlier`](crate::Report::earlier) tells whether it was. False by default.
    pub never_blocks: bool,
}

/// How a picture is written to a texture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Output {
    /// Blended over what is there. The scene's background is left out.
    Over,
    /// In place of what is there, with colour multiplied by alpha.
    Premultiplied,
    /// In place of what is there, as a PNG file has it.
    Straight,
}

/// A camera as applications keep it: right-handed, looking down -z, with depth from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Matrices {
    /// A rotation and a translation.
    pub view_from_world: DMat4,
    /// Perspective or orthographic, centred or not. Its depth may be ordinary or reversed, and its
    /// far plane infinitely far.
    pub clip_from_view: DMat4,
}

impl<'a> Target<'a> {
    /// A target that lays the picture over `color`.
    pub fn new(color: &'a TextureView) -> Self {
        Self {
            color,
            output: Output::Over,
            matrices: None,
            depth: None,
            unclamped: false,
            never_blocks: false,
        }
    }
}

impl Matrices {
    pub(crate) fn camera(&self, aspect: f64) -> Result<Camera> {
        let invalid = |problem: &str| Err(Error::Invalid(format!("the target's {problem}")));
        let (view, clip) = (self.view_from_world, self.clip_from_view);
        let rotation = DMat3::from_mat4(view);
        let is_rigid = (rotation * rotation.transpose()).abs_diff_eq(DMat3::IDENTITY, 1e-4);
        if !is_rigid || rotation.determinant() < 0.0 || !view.is_finite() {
            return invalid("`view_from_world` must be a rotation and a translation");
        }
        let is_perspective = clip.z_axis.w != 0.0;
        let clip = clip / if is_perspective { -clip.z_axis.w } else { clip.w_axis.w };
        let (scale, along) =
            (DVec2::new(clip.x_axis.x, clip.y_axis.y), DVec2::new(clip.z_axis.z, clip.w_axis.z));
        let stray = [
            clip.x_axis.y,
            clip.x_axis.z,
            clip.x_axis.w,
            clip.y_axis.x,
            clip.y_axis.z,
            clip.y_axis.w,
        ];
        let (shift, unused) =
            if is_perspective { (-clip.z_axis, clip.w_axis) } else { (clip.w_axis, clip.z_axis) };
        // The distances at which depth is 0 and 1.
        let [a, b] = [0.0, 1.0].map(|depth| match is_perspective {
            true => (along.y / (along.x + depth)).abs(),
            false => (along.y - depth) / along.x,
        });
        let (near, far) = (a.min(b), a.max(b));
        let is_plain =
            stray.into_iter().chain([unused.x, unused.y, unused.w]).all(|it| it.abs() < 1e-9);
        if !(is_plain && scale.min_element() > 0.0 && near < far && clip.is_finite()) {
            return invalid(
                "`clip_from_view` must be a right-handed perspective or orthographic projection, with y up",
            );
        }
        let [least, most] = [-1.0, 1.0].map(|side| (side - DVec2::new(shift.x, shift.y)) / scale);
        let (projection, middle) = if is_perspective {
            (
                Projection::Frustum {
                    window: [least.x, most.x, least.y, most.y].map(|it| it * near),
                },
                DVec2::ZERO,
            )
        } else if (scale.y / scale.x / aspect - 1.0).abs() < 1e-3 {
            (Projection::Orthographic { height: Some(most.y - least.y) }, least.midpoint(most))
        } else {
            return invalid("orthographic projection must have the shape of its texture");
        };
        let world_from_view = view.inverse();
        let eye = world_from_view.transform_point3(middle.extend(0.0));
        // Far enough away that the direction keeps its digits.
        let at = eye
            - world_from_view.transform_vector3(DVec3::Z) * near.abs().max(eye.length()).max(1.0);
        let (up, far) =
            (world_from_view.transform_vector3(DVec3::Y), far.is_finite().then_some(far));
        Ok(Camera { up, near: Some(near), far, projection, ..Camera::looking_at(eye, at) })
    }
}
