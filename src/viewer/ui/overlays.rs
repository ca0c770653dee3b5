//! What is drawn over the picture: measurements, and what the pointer snaps to.

use egui::{Align2, Color32, FontId, Painter, Pos2, Rect, Shape, Vec2, vec2};
use glam::{DQuat, DVec2, DVec3};

use super::shown::Screen;
use super::theme;
use crate::document::Document;
use crate::figure::canvas::Area;
use crate::figure::drafting::Drafter;
use crate::measuring::{Feature, Separation, Snap};
use crate::scene::Dimension;
use crate::viewer::state::State;

const SNAP_COLOR: Color32 = Color32::from_rgb(232, 40, 140);
/// Of what has been clicked, and the most pieces of its outline that are painted.
const CHOSEN_COLOR: Color32 = Color32::from_rgb(0, 168, 120);
const MOST_PIECES: usize = 5000;

/// `explode` is that of the picture on show.
pub fn paint(painter: &Painter, screen: &Screen, explode: Option<f64>, state: &State) {
    let State { document, tools, .. } = state;
    let shift_of = |part| document.shift_of(part, explode);
    let hovered = state.hovered_snap();
    let preview = tools.ruler.as_ref().zip(hovered).and_then(|(ruler, snap)| ruler.preview(snap));
    // The dimension that was just made is also what a click there would make.
    let preview = preview.filter(|it| document.stage.dimensions.last() != Some(it));
    let has_arrows = document.stage.style.arrows;
    if has_arrows && !document.stage.dimensions.is_empty() {
        draft(painter, screen, document, explode);
    }
    let made =
        document.stage.dimensions.iter().filter(|_| !has_arrows).map(|it| (it, theme::ACCENT));
    let nearest = match state.sizes().and_then(|it| it.separation.as_ref()) {
        Some(Separation::Apart(dimension)) => Some((dimension, theme::CAUTION)),
        _ => None,
    };
    let mut plates = Vec::new();
    for (dimension, color) in made.chain(nearest).chain(preview.iter().map(|it| (it, SNAP_COLOR))) {
        let anchor = rule(painter, screen, dimension, shift_of, color);
        plates.extend(anchor.map(|anchor| (anchor, dimension.label(document.stage.units))));
    }
    let mut taken: Vec<Rect> = Vec::new();
    for (anchor, label) in plates {
        let size = painter.layout_no_wrap(label.clone(), font(), theme::TEXT).size() + PADDING;
        let mut plate = Align2::CENTER_BOTTOM.anchor_size(anchor - vec2(0.0, 12.0), size);
        while taken.iter().any(|other| other.intersects(plate)) {
            plate = plate.translate(vec2(0.0, size.y + 26.0));
        }
        taken.push(plate);
        tag(painter, plate.center(), Align2::CENTER_CENTER, label);
    }
    for entity in tools.ruler.iter().flat_map(|ruler| &ruler.entities) {
        let shift = shift_of(entity.snap.part) - entity.shift;
        for course in entity.pieces.iter().take(MOST_PIECES).map(|it| it.course()) {
            match *Vec::from_iter(course.into_iter().filter_map(|it| screen.point_of(it + shift))) {
                [only] => _ = painter.circle(only, 4.5, CHOSEN_COLOR, (1.5, Color32::WHITE)),
                ref line => _ = painter.add(Shape::line(line.into(), (2.5, CHOSEN_COLOR))),
            }
        }
    }
    for snap in tools.ruler.iter().flat_map(|ruler| &ruler.first).chain(hovered) {
        mark(painter, screen, snap, shift_of(snap.part));
    }
    if let Some(snap) = hovered
        && let Some(point) = screen.point_of(snap.point + shift_of(snap.part))
    {
        tag(painter, point + vec2(14.0, 14.0), Align2::LEFT_TOP, snap.feature.name().into());
    }
}

/// The dimensions as a picture has them, in the window's colours.
fn draft(painter: &Painter, screen: &Screen, document: &Document, explode: Option<f64>) {
    let shift_of = |part| document.shift_of(part, explode);
    let (flat, placed) = (
        |it: Pos2| DVec2::new(it.x.into(), it.y.into()),
        |it: &DVec2| Pos2::new(it.x as f32, it.y as f32),
    );
    let project = |point: DVec3| screen.point_of(point).map(flat);
    let room = Area { min: flat(painter.clip_rect().min), max: flat(painter.clip_rect().max) };
    let mut drafter = Drafter::new(&project, document.shown_boxes(explode), room, 1.0);
    let drafts = Vec::from_iter(document.stage.dimensions.iter().filter_map(|dimension| {
        let label = dimension.label(document.stage.units);
        let size =
            painter.layout_no_wrap(label.clone(), font(), theme::TEXT).size() + PADDING / 2.0;
        Some((
            drafter.draft(dimension.kind, &dimension.placed(shift_of), flat(size.to_pos2()))?,
            label,
        ))
    }));
    for stroke in [(4.0, Color32::WHITE), (2.0, theme::ACCENT)] {
        for line in drafts.iter().flat_map(|it| &it.0.lines) {
            painter.add(Shape::line(line.iter().map(placed).collect(), stroke));
        }
    }
    for arrow in drafts.iter().flat_map(|it| &it.0.arrows) {
        painter.add(Shape::convex_polygon(
            arrow.iter().map(placed).collect(),
            theme::ACCENT,
            (1.0, theme::ACCENT),
        ));
    }
    for (drafted, label) in drafts {
        painter.rect_filled(
            Rect::from_min_max(placed(&drafted.label.min), placed(&drafted.label.max)),
            4,
            theme::PANEL,
        );
        painter.text(
            placed(&drafted.label.center()),
            Align2::CENTER_CENTER,
            label,
            font(),
            theme::TEXT,
        );
    }
}

/// Gives the place for its label.
fn rule(
    painter: &Painter,
    screen: &Screen,
    dimension: &Dimension,
    shift_of: impl Fn(usize) -> DVec3,
    color: Color32,
) -> Option<Pos2> {
    let points = dimension.placed(shift_of).into_iter().map(|point| screen.point_of(point));
    let points: Vec<Pos2> = points.collect::<Option<_>>()?;
    for stroke in [(4.0, Color32::WHITE), (2.0, color)] {
        points.array_windows().for_each(|&ends| _ = painter.line_segment(ends, stroke));
    }
    points.iter().for_each(|&it| _ = painter.circle(it, 3.5, color, (1.0, Color32::WHITE)));
    if let [from, to] = points[..] { Some(from.lerp(to, 0.5)) } else { points.get(1).copied() }
}

fn mark(painter: &Painter, screen: &Screen, snap: &Snap, shift: DVec3) {
    let ring = |center: DVec3, axis: DVec3, radius: f64| {
        let spoke = axis.any_orthonormal_vector() * radius;
        let turn = |step| DQuat::from_axis_angle(axis, f64::from(step * 5).to_radians());
        (0..=72).map(|step| center + turn(step) * spoke).collect()
    };
    let line: Vec<DVec3> = match snap.feature {
        Feature::Edge(ends) => ends.into(),
        Feature::Arc(it) | Feature::Center(it) | Feature::Wall(it) => {
            ring(it.center, it.axis, it.radius)
        }
        Feature::Face { normal, .. } => ring(snap.point, normal, 14.0 * snap.pixel),
        Feature::Corner | Feature::Curve => Vec::new(),
    };
    if let Some(line) = line.into_iter().map(|point| screen.point_of(point + shift)).collect() {
        painter.add(Shape::line(line, (2.0, SNAP_COLOR)));
    }
    if let Some(point) = screen.point_of(snap.point + shift) {
        painter.circle(point, 4.5, SNAP_COLOR, (1.5, Color32::WHITE));
    }
}

const PADDING: Vec2 = vec2(16.0, 8.0);

fn font() -> FontId {
    FontId::proportional(13.5)
}

/// Text on a dark plate, which reads on any picture.
pub fn tag(painter: &Painter, point: Pos2, anchor: Align2, text: String) -> Rect {
    let line = painter.layout_no_wrap(text, font(), theme::TEXT);
    let plate = anchor.anchor_size(point, line.size() + PADDING);
    painter.rect_filled(plate, 5, theme::PANEL);
    painter.galley(plate.min + PADDING / 2.0, line, theme::TEXT);
    plate
}
