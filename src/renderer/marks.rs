//! An illustration of changes or clashes, with a ring round each small one, and close-ups of the first few.

use glam::{DVec2, DVec3, UVec2};

use super::{Renderer, Rendering, Subject};
use crate::changes::{Shown, projection};
use crate::derived;
use crate::error::Result;
use crate::figure;
use crate::picture::Picture;
use crate::scene::exact::distance_to_segment;
use crate::scene::{Bounds, Projection, Scene, Show, Viewpoint};

/// A change is small if it spans less than this share of the picture's shorter side.
const SMALL: f64 = 0.1;
const MOST_RINGS: usize = 200;
const MOST_CLOSE_UPS: usize = 3;
/// A close-up's share of that side, and the fewest pixels that are worth one.
const CLOSE_UP: f64 = 0.32;
const LEAST_CLOSE_UP: u32 = 32;
/// What a close-up spans, in diagonals of its change.
const SPAN: f64 = 1.4;
const INK: [u8; 3] = [40, 44, 52];

/// A change's box in the world, and where that lies in the picture.
#[derive(Clone, Copy)]
struct Spot {
    bounds: Bounds,
    center: DVec2,
    half_size: DVec2,
    ink: [u8; 3],
    /// Its place among those of its change.
    turn: usize,
}

impl Spot {
    fn ring(&self) -> f64 {
        (self.half_size.length() + 4.0).max(9.0)
    }
}

/// What is pointed out in an illustration.
#[derive(Clone, Debug, Default)]
pub struct Marks {
    pub shown: Vec<Shown>,
    /// Each colour in sRGB, and what it means.
    pub legend: Vec<([f32; 3], String)>,
    pub has_close_ups: bool,
}

impl Marks {
    pub fn new<'a>(
        shown: Vec<Shown>,
        legend: impl IntoIterator<Item = ([f32; 3], &'a str)>,
    ) -> Self {
        let legend = legend.into_iter().map(|(color, text)| (color, text.into())).collect();
        Self { shown, legend, has_close_ups: true }
    }

    pub fn render(&self, illustration: &Scene, renderer: &mut Renderer) -> Result<Rendering> {
        crate::gpu::finish(renderer.device().as_ref(), self.rendering(illustration, renderer))
    }

    /// It never blocks on the device.
    pub async fn rendering(
        &self,
        illustration: &Scene,
        renderer: &mut Renderer,
    ) -> Result<Rendering> {
        let scene = framed(illustration);
        let is_sheet = !scene.style.views.is_empty();
        let mut rendering = if is_sheet || self.shown.is_empty() {
            renderer.rendering(Subject::Whole(&scene)).await?
        } else {
            with_marks(&scene, self, renderer).await?
        };
        if scene.image.show == Show::Color {
            let written = figure::legend::draw(&mut rendering.picture, &scene.image, &self.legend);
            rendering.report.annotations.extend(written);
        }
        Ok(rendering)
    }
}

async fn with_marks(scene: &Scene, marks: &Marks, renderer: &mut Renderer) -> Result<Rendering> {
    let mut draw = async |scene: &Scene| renderer.rendering(Subject::Whole(scene)).await;
    let (size, mut spots) = (UVec2::from(scene.image.size), spots(&marks.shown, scene));
    let shorter = f64::from(size.min_element());
    let is_small = |spot: &Spot| {
        let is_in_view =
            spot.center.cmpge(DVec2::ZERO).all() && spot.center.cmplt(size.as_dvec2()).all();
        is_in_view && 2.0 * spot.half_size.max_element() < SMALL * shorter
    };
    let small =
        Vec::from_iter((0..spots.len()).filter(|&it| is_small(&spots[it])).take(MOST_RINGS));
    let side = (CLOSE_UP * shorter) as u32;
    let mut chosen: Vec<usize> = Vec::new();
    for &index in small.iter().filter(|_| marks.has_close_ups && side >= LEAST_CLOSE_UP) {
        let shows = |&it: &usize| {
            let (own, other) = (spots[index].bounds, spots[it].bounds);
            own.center().distance(other.center()) + own.size().length() / 2.0
                < SPAN * other.size().length() / 2.0
        };
        if chosen.len() < MOST_CLOSE_UPS && !chosen.iter().any(shows) {
            chosen.push(index);
        }
    }

    let mut rendering = draw(scene).await?;
    let mut places =
        if chosen.is_empty() { vec![] } else { free_corners(&rendering.picture, &spots, side) };
    if places.is_empty() && !chosen.is_empty() {
        // With no corner free, the whole makes room for a column of them.
        let share = 1.0 - f64::from(side + 2 * margin(side)) / f64::from(size.x);
        let (mut smaller, inner) = (scene.clone(), (size.as_dvec2() * share).as_uvec2());
        let offset = UVec2::new(0, (size.y - inner.y) / 2);
        smaller.image.size = inner.into();
        let background = Scene { image: scene.image, ..Scene::default() };
        rendering.picture = draw(&background).await?.picture;
        rendering.picture.paste(&draw(&smaller).await?.picture, offset);
        for spot in &mut spots {
            (spot.center, spot.half_size) =
                (spot.center * share + offset.as_dvec2(), spot.half_size * share);
        }
        let gap = (size.y - 3 * side) / 4;
        places = Vec::from_iter(
            (0..3).map(|row| UVec2::new(size.x - side - margin(side), gap + row * (side + gap))),
        );
    }
    places.truncate(chosen.len());
    let picture = &mut rendering.picture;
    small.iter().for_each(|&index| draw_ring(picture, &spots[index]));
    for spot in chosen.into_iter().map(|index| spots[index]) {
        let middle = |place: UVec2| (place + side / 2).as_dvec2();
        let by_distance = |&a: &usize, &b: &usize| {
            middle(places[a])
                .distance(spot.center)
                .total_cmp(&middle(places[b]).distance(spot.center))
        };
        let Some(place) = (0..places.len()).min_by(by_distance).map(|it| places.swap_remove(it))
        else {
            break;
        };
        let [low, high] = [place, place + side].map(|it| it.as_dvec2());
        let end = spot.center.clamp(low, high);
        draw_line(
            picture,
            [spot.center + (end - spot.center).normalize_or_zero() * spot.ring(), end],
        );
        picture.paste(&draw(&close_up(scene, spot.bounds, side)).await?.picture, place);
        let corners = [low, low.with_x(high.x), high, low.with_y(high.y), low];
        corners.array_windows().for_each(|&ends| draw_line(picture, ends));
    }
    Ok(rendering)
}

/// The illustration, with its camera settled.
pub fn framed(illustration: &Scene) -> Scene {
    let mut scene = illustration.clone();
    scene.camera.view.get_or_insert(Viewpoint::ISO);
    Scene { camera: scene.framed_camera(), ..scene }
}

/// The largest of each change come first, in the changes' order.
fn spots(shown: &[Shown], scene: &Scene) -> Vec<Spot> {
    let (project, placed) = (projection(scene), scene.placed_parts());
    let boxes = shown.iter().flat_map(|Shown { part, places: boxes }| {
        let shift = derived::shift(&scene.parts, &placed, *part);
        boxes
            .iter()
            .map(move |&(it, color)| (Bounds { min: it.min + shift, max: it.max + shift }, color))
            .enumerate()
    });
    let spot = |(turn, (bounds, color)): (usize, (Bounds, [f32; 3]))| {
        let on_picture = Bounds::of_points(
            bounds.corners().into_iter().filter_map(|it| Some(project(it)?.extend(0.0))),
        )?;
        Some(Spot {
            bounds,
            turn,
            ink: color.map(|it| (it * 255.0) as u8),
            center: on_picture.center().truncate(),
            half_size: on_picture.size().truncate() / 2.0,
        })
    };
    let mut spots = Vec::from_iter(boxes.filter_map(spot));
    spots.dedup_by_key(|spot| spot.bounds);
    spots.sort_by_key(|spot| spot.turn);
    spots
}

/// From the same side, with what lies far before and behind it cut away. It has no section, which
/// might cut away the change itself.
fn close_up(scene: &Scene, bounds: Bounds, side: u32) -> Scene {
    let (mut scene, at) = (Scene { section: None, ..scene.clone() }, bounds.center());
    scene.style.drop_figure();
    let camera = &mut scene.camera;
    let back = camera.eye.unwrap_or_default() - camera.at.unwrap_or_default();
    let size = bounds.size().length().max(1e-5 * back.length());
    (camera.eye, camera.at) = (Some(at + back.normalize_or(DVec3::Z) * 8.0 * size), Some(at));
    (camera.near, camera.far) = (Some(4.0 * size), Some(24.0 * size));
    (camera.projection, scene.image.size) =
        (Projection::Orthographic { height: Some(SPAN * size) }, [side; 2]);
    scene
}

fn margin(side: u32) -> u32 {
    side / 24 + 1
}

/// The places in the corners where a close-up hides no change, the emptiest first.
fn free_corners(picture: &Picture, spots: &[Spot], side: u32) -> Vec<UVec2> {
    let [near, far] = [
        UVec2::splat(margin(side)),
        UVec2::from(picture.size()).saturating_sub(UVec2::splat(side + margin(side))),
    ];
    let mut places = vec![far.with_y(near.y), near, far, near.with_y(far.y)];
    let half = f64::from(side) / 2.0;
    places.retain(|place| {
        let is_clear = |spot: &Spot| {
            ((place.as_dvec2() + half - spot.center).abs() - spot.half_size).max_element()
                > half + 16.0
        };
        spots.iter().all(is_clear)
    });
    places.sort_by_cached_key(|place| {
        let pixels =
            (0..side * side).map(|it| picture.pixel(place.x + it % side, place.y + it / side));
        pixels.filter(|&it| it != picture.pixel(0, 0)).count()
    });
    places
}

fn draw_ring(picture: &mut Picture, spot: &Spot) {
    let radius = spot.ring();
    stroke(picture, [spot.center - radius, spot.center + radius], spot.ink, |it| {
        (it.distance(spot.center) - radius).abs()
    });
}

fn draw_line(picture: &mut Picture, [from, to]: [DVec2; 2]) {
    let ends = [from, to].map(|it| it.extend(0.0));
    stroke(picture, [from.min(to), from.max(to)], INK, |it| {
        distance_to_segment(it.extend(0.0), ends)
    });
}

/// Inks the pixels that are near a curve within a box. A pale rim sets it off from dark ones.
fn stroke(
    picture: &mut Picture,
    [low, high]: [DVec2; 2],
    ink: [u8; 3],
    distance: impl Fn(DVec2) -> f64,
) {
    let size = UVec2::from(picture.size());
    let (low, high) = ((low - 3.0).as_uvec2(), (high + 4.0).as_uvec2().min(size));
    for place in (low.y..high.y).flat_map(|y| (low.x..high.x).map(move |x| UVec2::new(x, y))) {
        let pixel =
            &mut picture.pixels_mut()[place.y as usize * size.x as usize + place.x as usize];
        for (ink, reach, strength) in [([255; 3], 2.2, 0.6), (ink, 1.3, 1.0)] {
            let cover = (reach - distance(place.as_dvec2() + 0.5)).clamp(0.0, 1.0) * strength;
            let alpha = cover + f64::from(pixel[3]) / 255.0 * (1.0 - cover);
            if cover > 0.0 {
                let mixed = |(own, ink): (&mut u8, u8)| {
                    *own = (f64::from(*own) + (f64::from(ink) - f64::from(*own)) * cover / alpha)
                        .round() as u8
                };
                pixel.iter_mut().zip(ink).for_each(mixed);
                pixel[3] = (alpha * 255.0).round() as u8;
            }
        }
    }
}
