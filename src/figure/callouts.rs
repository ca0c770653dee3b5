//! Balloons and labels, set round the model with leaders that do not cross.

use std::f64::consts::TAU;

use glam::DVec2;

use super::canvas::{Area, Canvas, LINE_HEIGHT, TEXT_SIZE};
use super::text::Text;
use crate::derived::selection;
use crate::error::{Error, Result};
use crate::parts_list::Item;
use crate::scene::{Part, Scene};

/// In ems: a balloon's radius, and the room between a callout and the model or the next.
pub const RADIUS: f64 = 0.92;
const GAP: f64 = 0.9;
const SPACING: f64 = 0.3;
const MOST_CALLOUTS: usize = 500;

pub struct Callout {
    pub text: Text,
    /// What a warning calls it.
    pub name: String,
    pub is_balloon: bool,
    /// Those that it may point at.
    pub parts: Vec<usize>,
}

/// A callout, with the pixel that it points at and the part that shows there.
pub type Aimed<'a> = (&'a Callout, DVec2, &'a Part);

/// Where a leader starts, and the side that its callout lies to, or 0 for a balloon round it.
#[derive(Clone, Copy)]
struct Slot {
    start: DVec2,
    side: f64,
}

/// A balloon for each of `items`, and the style's labels.
pub fn of(scene: &Scene, items: Vec<Item>) -> Result<Vec<Callout>> {
    if items.len() + scene.style.label.len() > MOST_CALLOUTS {
        return Err(Error::Invalid(format!(
            "a picture has at most {MOST_CALLOUTS} balloons and labels; `explode_depth` makes fewer items"
        )));
    }
    let balloon = |item: Item| {
        Ok(Callout {
            text: Text::new(&item.item.to_string()),
            name: item.name,
            is_balloon: true,
            parts: item.parts.concat(),
        })
    };
    let label = |stated: &String| {
        // A name may hold an equals sign too.
        let splits = stated.match_indices('=').map(|(at, _)| (&stated[..at], &stated[at + 1..]));
        let named = |(name, text): (&str, &str)| {
            let chosen = selection::matches("label", &[name.into()], &scene.parts)?;
            let parts = Vec::from_iter((0..chosen.len()).filter(|&it| chosen[it]));
            Ok(Callout { text: Text::new(text), name: name.into(), is_balloon: false, parts })
        };
        let mut readings = splits.chain([(&**stated, &**stated)]).map(named);
        let first: Result<Callout> = readings.next().expect("the whole is always a reading");
        first.or_else(|error| readings.find(Result::is_ok).unwrap_or(Err(error)))
    };
    items.into_iter().map(balloon).chain(scene.style.label.iter().map(label)).collect()
}

/// `outline` has the outermost points of the model, and `taken` what is written already.
pub fn draw(canvas: &mut Canvas, aimed: &[Aimed], outline: &[DVec2], room: Area, taken: &[Area]) {
    let around =
        Vec::from_iter(outline.iter().copied().chain(taken.iter().flat_map(|it| it.corners())));
    let widest = aimed
        .iter()
        .filter(|it| !it.0.is_balloon)
        .map(|it| it.0.text.width + SPACING)
        .reduce(f64::max);
    let usual = (TEXT_SIZE * canvas.scale).min(0.45 * room.size().x / widest.unwrap_or(1.0));
    let (mut em, mut slots) = (usual, vec![]);
    for (share, outline) in [1.0, 0.8, 0.6].into_iter().flat_map(|it| {
        [(it, &around[..]), (it, &room.corners()[..])].map(|it| (it.0, it.1.to_vec()))
    }) {
        em = usual * share;
        let has_balloons = aimed.iter().any(|it| it.0.is_balloon);
        slots = match widest {
            Some(width) => in_columns(
                &outline,
                room,
                DVec2::new(
                    width.max(2.0 * RADIUS),
                    if has_balloons { 2.0 * RADIUS } else { LINE_HEIGHT },
                ),
                em,
                taken,
            ),
            None => in_a_ring(&outline, room, em, taken),
        };
        if slots.len() >= aimed.len() {
            break;
        }
    }
    let (aimed, left_out) = aimed.split_at(aimed.len().min(slots.len()));
    if !left_out.is_empty() {
        let names =
            selection::some_of(&Vec::from_iter(left_out.iter().map(|it| it.0.name.clone())));
        canvas.warnings.push(format!(
            "the picture has no room to point at these; a larger `size` has: {names}"
        ));
    }
    let chosen = assign(&Vec::from_iter(aimed.iter().map(|it| it.1)), &slots, taken);
    leaders(
        canvas,
        &Vec::from_iter(aimed.iter().zip(&chosen).map(|(it, slot)| [slot.start, it.1])),
    );
    for (&(Callout { text, is_balloon, .. }, anchor, part), Slot { start, side }) in
        aimed.iter().zip(chosen)
    {
        let size = if *is_balloon {
            DVec2::splat(2.0 * RADIUS)
        } else {
            DVec2::new(text.width + SPACING, LINE_HEIGHT)
        } * em;
        let area = Area::around(start + DVec2::X * side * size.x / 2.0, size);
        if *is_balloon {
            balloon(canvas, area.center(), em);
        } else {
            canvas.fill(&area.corners(), canvas.paper);
        }
        canvas.write_within(text, area.grown(DVec2::X * -SPACING / 2.0 * em), em);
        canvas.note(&text.string, area, Some(anchor), Some(&part.name));
    }
}

/// Each ends in a dot.
pub fn leaders(canvas: &mut Canvas, ends: &[[DVec2; 2]]) {
    canvas.lines(ends.iter().map(|it| &it[..]));
    for &[_, anchor] in ends {
        canvas.disc(anchor, 2.8 * canvas.scale, canvas.paper);
        canvas.disc(anchor, 2.0 * canvas.scale, canvas.ink);
    }
}

pub fn balloon(canvas: &mut Canvas, center: DVec2, em: f64) {
    canvas.disc(center, RADIUS * em, canvas.ink);
    canvas.disc(center, RADIUS * em - 1.1 * canvas.scale, canvas.paper);
}

/// Along the convex hull of `outline`, some way outside it.
fn in_a_ring(outline: &[DVec2], room: Area, em: f64, taken: &[Area]) -> Vec<Slot> {
    let (inner, size) =
        (room.grown(DVec2::splat(-RADIUS * em)), DVec2::splat((2.0 * RADIUS + SPACING) * em));
    let corner = |step: u32| {
        let way = DVec2::from_angle(TAU * f64::from(step) / 120.0);
        let farthest = outline.iter().copied().max_by(|a, b| a.dot(way).total_cmp(&b.dot(way)));
        farthest.unwrap_or(room.center()) + way * (RADIUS + GAP) * em
    };
    let mut areas = Vec::<Area>::new();
    for &[from, to] in Vec::from_iter((0..=120).map(corner)).array_windows() {
        let count = (from.distance(to) / em * 8.0).ceil().max(1.0);
        for point in (0..count as u32).map(|it| from.lerp(to, f64::from(it) / count)) {
            let area = Area::around(point.min(inner.max).max(inner.min), size);
            if !areas.iter().rev().chain(taken).any(|it| it.meets(area)) {
                areas.push(area);
            }
        }
    }
    areas.into_iter().map(|it| Slot { start: it.center(), side: 0.0 }).collect()
}

/// To the left and the right of `outline`, for callouts of up to this `size` in ems.
fn in_columns(outline: &[DVec2], room: Area, size: DVec2, em: f64, taken: &[Area]) -> Vec<Slot> {
    let (pitch, width) = ((size.y + SPACING) * em, size.x * em);
    let slot = |(row, side): (u32, f64)| {
        let y = room.min.y + (f64::from(row) + 0.5) * pitch;
        // The edge of a column leans no more than this, or leaders would cut their neighbours' boxes.
        let reach = |it: &DVec2| side * it.x - 0.5 * ((it.y - y).abs() - pitch).max(0.0);
        let x =
            side * (outline.iter().map(reach).fold(side * room.center().x, f64::max) + GAP * em);
        let start = DVec2::new(x.min(room.max.x - width).max(room.min.x + width), y);
        let area = Area::around(start + DVec2::X * side * width / 2.0, DVec2::new(width, pitch));
        (!taken.iter().any(|it| it.meets(area))).then_some(Slot { start, side })
    };
    (0..(room.size().y / pitch) as u32)
        .flat_map(|row| [(row, -1.0), (row, 1.0)])
        .filter_map(slot)
        .collect()
}

/// A slot for each anchor. Two leaders that cross are shorter once they trade, so none are left.
fn assign(anchors: &[DVec2], slots: &[Slot], taken: &[Area]) -> Vec<Slot> {
    let mut slots = slots.to_vec();
    let length =
        |anchor: usize, slot: Slot| anchors.get(anchor).map_or(0.0, |it| it.distance(slot.start));
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for own in 0..anchors.len() {
            for other in own + 1..slots.len() {
                let traded = length(own, slots[other]) + length(other, slots[own]);
                if traded < length(own, slots[own]) + length(other, slots[other]) - 1e-9 {
                    slots.swap(own, other);
                    has_changed = true;
                }
            }
        }
    }
    // One that would run through something written takes a free slot, if that brings no crossing.
    for own in 0..anchors.len() {
        let spoils = |slot: Slot| {
            let mut diagonals =
                taken.iter().map(|it| it.corners()).flat_map(|[a, b, c, d]| [[a, c], [b, d]]);
            diagonals.any(|it| cross([slot.start, anchors[own]], it))
        };
        let is_clear = |&free: &usize| {
            let mut others = (0..anchors.len()).filter(|&it| it != own);
            !spoils(slots[free])
                && !others.any(|it| {
                    cross([slots[free].start, anchors[own]], [slots[it].start, anchors[it]])
                })
        };
        if spoils(slots[own])
            && let clear = (anchors.len()..slots.len()).filter(is_clear)
            && let Some(free) =
                clear.min_by(|&a, &b| length(own, slots[a]).total_cmp(&length(own, slots[b])))
        {
            slots.swap(own, free);
        }
    }
    slots.truncate(anchors.len());
    slots
}

fn cross(first: [DVec2; 2], second: [DVec2; 2]) -> bool {
    let parts = |[a, b]: [DVec2; 2], [c, d]: [DVec2; 2]| {
        (b - a).perp_dot(c - a) * (b - a).perp_dot(d - a) < 0.0
    };
    parts(first, second) && parts(second, first)
}
