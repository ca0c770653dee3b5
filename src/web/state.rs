//! What the page's controls show, as JSON.

use glam::DVec3;
use serde_json::{Value, json};

use super::Session;
use crate::document::{Document, Lens, is_parallel, reading};
use crate::measuring::Ruler;
use crate::scene::posing;

/// Of the outline of what was clicked in measuring.
const MOST_PIECES: usize = 2000;

impl Session {
    /// What no command changes.
    pub fn about(&self) -> String {
        let Document { stage, fields, animations, .. } = &self.document;
        let list = self.page.list.as_ref().map(|it| {
            let entries = Vec::from_iter(it.entries.iter().map(|it| &it.text));
            json!({ "heading": it.heading, "entries": entries, "remarks": it.remarks })
        });
        let about = json!({
            "title": self.page.title,
            "views": Vec::from_iter(stage.views.iter().map(|it| &it.name)),
            "fields": Vec::from_iter(fields.all.iter().map(|it| &it.0)),
            "clips": Vec::from_iter(animations.iter().map(|it| &it.name).filter(|_| list.is_none())),
            "list": list,
        });
        about.to_string()
    }

    pub(super) fn state(&mut self) -> Value {
        let (tree, shown) = (self.tree(), self.document.stage.shown());
        let section = self.section_span().zip(self.document.stage.section).map(
            |((axis, [low, high]), it)| {
                let (place, units) = (axis.dot(it.point), self.document.stage.units);
                json!({
                    "axis": DVec3::AXES.iter().position(|it| it.dot(axis) > 1.0 - 1e-9),
                    "share": (place - low) / (high - low),
                    "place": units.format(place, 1e-3 * (high - low), 1),
                })
            },
        );
        let ruler = self.ruler.as_ref().map(|it| self.readings(it));
        let selected = self.document.selected_name().map(String::from);
        let Document { stage, fields, animations, view, tree: nodes, .. } = &mut self.document;
        let field = fields.scales(stage).first().map(|it| it.coloring.field.clone());
        let (style, clip) = (&stage.style, posing::chosen(&stage.style, stage.parts()));
        json!({
            "serial": self.serial,
            "tree": tree,
            "selected": selected,
            "bodies": nodes.count_bodies(stage.selection.iter().copied()),
            "value": self.value.filter(|_| !stage.selection.is_empty()).map(|it| reading(it, 6)),
            "hides": shown.contains(&false),
            "xray": style.xray,
            "edges": style.has_edges(),
            "parallel": is_parallel(&stage.camera),
            "section": section,
            "explode": style.explode.unwrap_or(0.0),
            "ruler": ruler,
            "measured": stage.dimensions.len() > self.kept,
            "view": view,
            "field": fields.all.iter().position(|it| Some(&it.0) == field.as_ref()),
            "clip": animations.iter().position(|it| Some(&*it.name) == clip),
            "time": style.time.unwrap_or(0.0),
            "duration": posing::duration(style, stage.parts()),
            "visited": self.visited.map(|it| it.0),
            "fade": stage.fade.as_ref().map(|it| it.position),
        })
    }

    /// Only the rows that are in sight, as there may be many.
    fn tree(&mut self) -> Value {
        let Document { stage, tree, .. } = &mut self.document;
        let (rows, shown, [first, count]) = (tree.rows(&self.search), stage.shown(), self.rows);
        let row = |&node: &usize| {
            let it = &tree.nodes[node];
            json!({
                "node": node,
                "name": it.name,
                "depth": it.depth,
                "open": it.is_group().then_some(it.is_open() || !self.search.trim().is_empty()),
                "shown": it.parts.iter().any(|&it| shown[it]),
                "selected": it.parts.iter().all(|it| stage.selection.contains(it)),
            })
        };
        json!({
            "count": rows.len(),
            "first": first,
            "rows": Vec::from_iter(rows.iter().skip(first).take(count).map(row)),
            "revealed": self.revealed.take().and_then(|node| rows.iter().position(|&it| it == node)),
        })
    }

    fn readings(&self, ruler: &Ruler) -> Value {
        let stage = &self.document.stage;
        let (lens, mut lines) = (Lens::new(&stage.camera, stage.image.aspect()), Vec::new());
        for entity in &ruler.entities {
            let shift =
                self.document.shift_of(entity.snap.part, stage.style.explode) - entity.shift;
            let placed = |course: Vec<DVec3>| {
                Vec::from_iter(course.into_iter().filter_map(|it| lens.place_of(it + shift)))
            };
            lines.extend(entity.pieces.iter().take(MOST_PIECES).map(|it| placed(it.course())));
        }
        json!({
            "title": Vec::from_iter(ruler.entities.iter().map(|it| it.name)).join(" to "),
            "readings": Vec::from_iter(ruler.readings.iter().map(|it| (it.name, it.text(stage.units)))),
            "prompt": ruler.prompt(),
            "lines": lines,
        })
    }
}
