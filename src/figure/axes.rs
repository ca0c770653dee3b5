//! Scales along three outer edges of the model's box.

use glam::{DVec2, DVec3, UVec2};

use super::canvas::{Area, Canvas, LINE_HEIGHT, TEXT_SIZE};
use super::text::Text;
use crate::changes::projection;
use crate::scene::unit::rounded;
use crate::scene::{Bounds, Scene};

/// These are in pixels at 96 to the inch.
const NUMBER_SIZE: f64 = 11.0;
const TICK: f64 = 5.0;
const LEAST_LENGTH: f64 = 24.0;
const LEAST_STEP: f64 = 44.0;

/// The zoom at which the model's box is within the picture.
pub fn fitting_zoom(scene: &Scene) -> f64 {
    let (project, half) = (projection(scene), UVec2::from(scene.image.size).as_dvec2() / 2.0);
    let corners =
        scene.bounds().filter(|_| scene.style.fit.is_empty()).into_iter().flat_map(Bounds::corners);
    1.0 / corners
        .filter_map(project)
        .map(|it| ((it - half).abs() / half).max_element())
        .fold(1.0, f64::max)
        .min(2.0)
}

/// The least of 1, 2 or 5 times a power of ten that is no less than `least`.
pub fn round_step(least: f64) -> f64 {
    let decade = 10_f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0]
        .into_iter()
        .map(|it| it * decade)
        .find(|&it| it >= least)
        .unwrap_or(10.0 * decade)
}

/// Adds what it writes to `taken`.
pub fn draw(
    canvas: &mut Canvas,
    bounds: Bounds,
    project: &dyn Fn(DVec3) -> Option<DVec2>,
    room: Area,
    taken: &mut Vec<Area>,
) {
    let (scale, Some(middle)) = (canvas.scale, project(bounds.center())) else { return };
    for (axis, name) in ["X", "Y", "Z"].into_iter().enumerate() {
        let span = bounds.size() * DVec3::AXES[axis];
        let seen = |start: DVec3| {
            let ends @ [from, to] = [project(start)?, project(start + span)?];
            let across = (to - from)
                .perp()
                .try_normalize()
                .filter(|_| from.distance(to) > LEAST_LENGTH * scale)?;
            // Below the model, or else to its left.
            let outwards = across * across.dot(DVec2::new(-0.5, 1.0)).signum();
            Some((start, ends, outwards))
        };
        let edges =
            bounds.corners().into_iter().filter(|it| it[axis] == bounds.min[axis]).filter_map(seen);
        let reach = |it: &(DVec3, [DVec2; 2], DVec2)| it.2.dot(it.1[0].midpoint(it.1[1]) - middle);
        let Some((start, ends @ [from, to], outwards)) =
            edges.max_by(|a, b| reach(a).total_cmp(&reach(b)))
        else {
            continue;
        };

        let step = round_step(span[axis] * LEAST_STEP * scale / from.distance(to));
        let (mut lines, mut farthest) = (vec![ends], TICK * scale);
        let mut beside = |canvas: &mut Canvas, text: &Text, size: f64, at: DVec2, gap: f64| {
            let extent = DVec2::new(text.width, LINE_HEIGHT * 0.8) * size * scale;
            let depth = outwards.abs().dot(extent);
            let area = Area::around(at + outwards * (gap + depth / 2.0), extent);
            if room.holds(area) && !taken.iter().any(|it| it.meets(area)) {
                canvas.write(text, area.center().with_x(area.min.x), size * scale);
                canvas.note(&text.string, area, None, None);
                taken.push(area.grown(DVec2::splat(scale)));
            }
            gap + depth
        };
        let [first, last] =
            [(bounds.min[axis] / step - 1e-6).ceil(), (bounds.max[axis] / step + 1e-6).floor()];
        for value in
            (first as i64..=last as i64).take(1000).map(|it| rounded(it as f64 * step, step))
        {
            let Some(at) = project(start + DVec3::AXES[axis] * (value - start[axis])) else {
                continue;
            };
            lines.push([at, at + outwards * TICK * scale]);
            let number = Text::new(&value.to_string().replace('-', "−"));
            farthest = farthest.max(beside(canvas, &number, NUMBER_SIZE, at, (TICK + 2.0) * scale));
        }
        beside(canvas, &Text::new(name), TEXT_SIZE, from.midpoint(to), farthest + 4.0 * scale);
        lines.iter().for_each(|line| canvas.stroke(line, 1.0, canvas.ink));
    }
}
