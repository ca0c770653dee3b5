//! A panorama as rough surfaces reflect it, and as it shows behind the model.

use std::f32::consts::{PI, TAU};
use std::sync::Arc;

use glam::{DAffine3, DMat3, DVec2, Vec2, Vec3};
use rayon::prelude::*;

use crate::load::panorama::Radiances;
use crate::scene::color::neutral_tones;
use crate::scene::surroundings::{Panorama, bilinear, direction_at};
use crate::scene::view::View;
use crate::scene::{
    Bounds, Filter, Material, Mesh, Part, Primitives, Role, Sampler, Scene, Shading, Texture,
    TextureMap, Wrap,
};

/// For each level but the mirror's: the side of its map, the rows of what it is made from, and how
/// far its lobe is followed, in radians.
const BLURS: [(usize, usize, f32); Panorama::LEVELS - 1] =
    [(97, 128, 0.35), (49, 64, 1.3), (33, 32, 1.6), (33, 32, 1.6), (33, 32, 1.6), (33, 32, 1.6)];
/// The rows of what is kept to be shown, and the longest side of what is shown.
const SHOWN_ROWS: usize = 2048;
const SHOWN_SIDE: f32 = 1280.0;

pub struct Environment {
    pub filtered: Arc<Panorama>,
    shown: Radiances,
}

/// With no more rows than are used, which are few unless it `is_shown`.
pub fn reduced(source: Radiances, is_shown: bool) -> Radiances {
    let rows = if is_shown { SHOWN_ROWS } else { Panorama::SIDE };
    if source.size[1] > rows { resized(&source, rows) } else { source }
}

impl Environment {
    pub fn new(source: Radiances) -> Self {
        let shown = reduced(source, true);
        let places = |side: usize| {
            let place = move |it: usize| {
                Vec2::new((it % side) as f32, (it / side) as f32) / (side - 1) as f32
            };
            (0..side * side).into_par_iter().map(place)
        };
        let mirrored = resized(&shown, Panorama::SIDE);
        let mut texels: Vec<_> =
            places(Panorama::SIDE).map(|it| sample(&mirrored, direction_at(it))).collect();
        for (level, (side, rows, reach)) in (1..).zip(BLURS) {
            let (source, roughness) = (resized(&mirrored, rows), level as f32 / BLURS.len() as f32);
            let direction = |it: usize| direction_of(&source, it % (2 * rows), it / (2 * rows));
            let directions = Vec::from_iter((0..source.texels.len()).map(direction));
            let blur = |it| blurred(&source, &directions, direction_at(it), roughness, reach);
            let map: Vec<_> = places(side).map(blur).collect();
            texels.par_extend(places(Panorama::SIDE).map(|it| bilinear(&map, side, it)));
        }
        Self { filtered: Arc::new(Panorama { texels }), shown }
    }

    /// A pane that fills the picture of `scene` behind `bounds`, with the panorama on it.
    pub fn backdrop(
        &self,
        scene: &Scene,
        bounds: Bounds,
        stage_from_world: DMat3,
        is_toned: bool,
    ) -> Option<Part> {
        let (view, aspect) =
            (View::new(&scene.camera, scene.image.aspect(), |_, _| None), scene.image.aspect());
        let depths = bounds.corners().map(|it| -view.view_point(it).z * view.unit);
        let depth = depths.into_iter().fold(view.eye.distance(scene.camera.at?), f64::max) * 1.05;
        let depth = depth
            .max(scene.camera.near.unwrap_or(0.0) * 1.01)
            .min(scene.camera.far.unwrap_or(f64::INFINITY) * 0.999);
        let size = Vec2::from(scene.image.size.map(|it| it as f32));
        let size = (size * (SHOWN_SIDE / size.max_element()).min(1.0)).ceil().as_uvec2();
        let texel = |index: u32| {
            let place = (DVec2::new((index % size.x).into(), (index / size.x).into()) + 0.5)
                / size.as_dvec2();
            let ndc = (place * 2.0 - 1.0) * DVec2::new(1.0, -1.0);
            // Parallel rays would all meet one texel, so they get a lens of 30°.
            let parallel = (ndc * DVec2::new(aspect, 1.0) * 0.268).extend(-1.0);
            let ray = if view.is_perspective { view.ray(ndc).direction } else { parallel };
            let color = sample(
                &self.shown,
                (stage_from_world * (view.rotation.transpose() * ray)).normalize().as_vec3(),
            );
            let color = if is_toned { neutral_tones(color) } else { color };
            scene.image.color_space.pixel_of(color.min(Vec3::ONE).extend(1.0))
        };
        let texture = Texture::new(
            "backdrop",
            size.into(),
            (0..size.element_product()).into_par_iter().map(texel).collect(),
        );
        let sampler =
            Sampler { wrap: [Wrap::Clamp; 2], mipmaps: None, ..Sampler::new(Filter::Linear) };
        let map = TextureMap { sampler, ..TextureMap::new(Arc::new(texture.ok()?)) };
        let corners = [[-1.1, -1.1], [1.1, -1.1], [1.1, 1.1], [-1.1, 1.1]].map(DVec2::from);
        let placed =
            corners.map(|it| view.ray(it)).map(|it| it.origin * view.unit + it.direction * depth);
        let mesh = Mesh {
            uvs: corners.map(|it| (it * DVec2::new(0.5, -0.5) + 0.5).as_vec2()).into(),
            ..Mesh::new(placed, Primitives::Triangles(vec![[0, 1, 2], [0, 2, 3]]))
        };
        let material =
            Material { shading: Shading::Unlit, texture: Some(map), ..Material::new([1.0; 4]) };
        let world_from_model = DAffine3::from_mat3_translation(view.rotation.transpose(), view.eye);
        Some(Part { role: Role::Guide, world_from_model, ..Part::new("backdrop", mesh, material) })
    }
}

/// That of a texel. The picture's middle lies behind the stage, along -z.
fn direction_of(source: &Radiances, x: usize, y: usize) -> Vec3 {
    let [width, height] = source.size.map(|it| it as f32);
    let ((across, along), (sine, cosine)) = (
        (((x as f32 + 0.5) / width - 0.5) * TAU).sin_cos(),
        ((y as f32 + 0.5) / height * PI).sin_cos(),
    );
    Vec3::new(sine * across, cosine, -sine * along)
}

fn sample(Radiances { size: [width, height], texels }: &Radiances, direction: Vec3) -> Vec3 {
    let x = (direction.x.atan2(-direction.z) / TAU + 1.5) * *width as f32 - 0.5;
    let y = (direction.y.clamp(-1.0, 1.0).acos() / PI * *height as f32 - 0.5).max(0.0);
    let row = |y: usize| {
        let at = |x: usize| texels[y.min(height - 1) * width + x % width];
        at(x as usize).lerp(at(x as usize + 1), x.fract())
    };
    row(y as usize).lerp(row(y as usize + 1), y.fract())
}

/// Each new texel is the mean of what it covers, so a sun keeps its power.
fn resized(Radiances { size: [width, height], texels }: &Radiances, rows: usize) -> Radiances {
    let covered = |place: usize, old: usize, new: usize| {
        let (from, to) =
            ((place * old) as f64 / new as f64, ((place + 1) * old) as f64 / new as f64);
        let share =
            move |it: usize| ((it as f64 + 1.0).min(to) - (it as f64).max(from)) / (to - from);
        (from as usize..(to.ceil() as usize).min(old)).map(move |it| (it, share(it) as f32))
    };
    let texel = |index: usize| {
        let row = |y: usize| {
            covered(index % (2 * rows), *width, 2 * rows)
                .map(|(x, share)| texels[y * width + x] * share)
                .sum::<Vec3>()
        };
        covered(index / (2 * rows), *height, rows).map(|(y, share)| row(y) * share).sum()
    };
    Radiances {
        size: [2 * rows, rows],
        texels: (0..2 * rows * rows).into_par_iter().map(texel).collect(),
    }
}

/// The mean under GGX's lobe round `normal`, seen head-on.
fn blurred(
    source: &Radiances,
    directions: &[Vec3],
    normal: Vec3,
    roughness: f32,
    reach: f32,
) -> Vec3 {
    let ([width, height], alpha2, least) = (source.size, roughness.powi(4), reach.cos().max(0.0));
    let (latitude, mut sum) = (normal.y.clamp(-1.0, 1.0).acos(), glam::Vec4::ZERO);
    for row in 0..height {
        let own = (row as f32 + 0.5) / height as f32 * PI;
        let texels = if (own - latitude).abs() < reach {
            &source.texels[row * width..][..width]
        } else {
            &[]
        };
        let area = own.sin();
        for (texel, direction) in texels.iter().zip(&directions[row * width..]) {
            let cosine = direction.dot(normal);
            if cosine > least {
                let spread = (1.0 + cosine) / 2.0 * (alpha2 - 1.0) + 1.0;
                sum += texel.extend(1.0) * (area * cosine / (spread * spread));
            }
        }
    }
    sum.truncate() / sum.w
}
