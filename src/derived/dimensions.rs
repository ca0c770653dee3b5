//! Dimensions as lines and labels that lie over the picture.

use glam::{DVec2, DVec3, Vec3};

use super::lettering;
use crate::scene::view::View;
use crate::scene::{Dimension, Material, Mesh, Part, Primitives, Role, Scene, Shading};

/// In sRGB.
const LINE_COLOR: Vec3 = Vec3::new(0.18, 0.42, 0.84);
const PLATE_COLOR: Vec3 = Vec3::new(0.12, 0.13, 0.16);
/// Sizes are in pixels for a picture up to this tall, and grow with a taller one or by its `dpi`.
const USUAL_ROWS: f64 = 720.0;
const DIGIT_HEIGHT: f64 = 11.0;
const PADDING: DVec2 = DVec2::new(8.0, 6.0);

/// `derived` has its camera, and `shift_of` tells how far exploding has moved a part.
pub fn parts(
    dimensions: &[Dimension],
    derived: &Scene,
    shift_of: impl Fn(usize) -> DVec3,
) -> Vec<Part> {
    let (image, rows) = (&derived.image, derived.image.size[1]);
    let view = View::new(&derived.camera, image.aspect(), |_, _| None);
    let by_height = (f64::from(rows) / USUAL_ROWS).max(1.0);
    let scale = image.dpi.map_or(by_height, |_| image.print_scale().into());
    let part = |points: Vec<DVec3>, primitives, color: Vec3, width: f64| {
        let size = (width * scale) as f32;
        let material = Material {
            shading: Shading::Unlit,
            depth_test: false,
            line_width: size,
            point_size: size,
            ..Material::new(image.color_space.decode_color(color.extend(1.0)))
        };
        Part {
            role: Role::Guide,
            ..Part::new("dimension", Mesh::new(points, primitives), material)
        }
    };
    let lines = |ends: Vec<DVec3>, color, width| {
        let pairs = (0..ends.len() as u32 / 2).map(|line| [2 * line, 2 * line + 1]).collect();
        part(ends, Primitives::Lines(pairs), color, width)
    };
    let (mut rules, mut labels) = (Vec::new(), Vec::new());
    for dimension in dimensions {
        let points = dimension.placed(&shift_of);
        let (ends, dots) =
            (points.windows(2).flatten().copied(), (0..points.len() as u32).collect());
        rules.extend(
            [(Vec3::ONE, 4.0), (LINE_COLOR, 2.0)]
                .map(|(color, width)| lines(ends.clone().collect(), color, width)),
        );
        rules.push(part(points.clone(), Primitives::Points(dots), LINE_COLOR, 6.0));

        let anchor = if let [from, to] = points[..] { from.midpoint(to) } else { points[1] };
        let pixel = view.pixel_size(anchor, rows) * scale;
        let (strokes, width) = lettering::segments(&dimension.plain_label());
        let zoom = DIGIT_HEIGHT / lettering::HEIGHT;
        let size = DVec2::new(width * zoom, DIGIT_HEIGHT) + 2.0 * PADDING;
        let place = |on_plate: DVec2| {
            let offset = on_plate + DVec2::new(-size.x / 2.0, 12.0);
            anchor + view.rotation.transpose() * offset.extend(0.0) * pixel
        };
        if pixel > 0.0 {
            let corners = [DVec2::ZERO, DVec2::X, DVec2::ONE, DVec2::Y].map(|it| place(it * size));
            let halves = Primitives::Triangles(vec![[0, 1, 2], [0, 2, 3]]);
            labels.push(part(corners.into(), halves, PLATE_COLOR, 1.0));
            // Each stroke reaches on a little, which closes the corners.
            let ends = strokes.into_iter().flat_map(|[from, to]| {
                let reach = (to - from).normalize_or_zero() * 0.3;
                [from - reach, to + reach].map(|end| place(end * zoom + PADDING))
            });
            labels.push(lines(ends.collect(), Vec3::ONE, 1.5));
        }
    }
    [rules, labels].concat()
}
