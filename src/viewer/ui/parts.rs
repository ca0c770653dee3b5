//! The tree of parts with its search, or a list in its place.

use std::sync::Arc;

use egui::{
    Color32, Painter, Pos2, Rect, Response, Role, ScrollArea, Sense, Shape, TextEdit, Ui, Vec2,
    WidgetInfo, vec2,
};

use super::{Requests, clashes, items, menu, text, theme, widgets};
use crate::viewer::command::Command;
use crate::viewer::model::{Stage, Tree, TreeRow};
use crate::viewer::state::State;

const ROW_HEIGHT: f32 = 21.0;
const INDENT: f32 = 11.0;

pub fn show(ui: &mut Ui, State { document, tools, .. }: &mut State, requests: &mut Requests) {
    let (tree, stage) = (&mut document.tree, &mut document.stage);
    widgets::heading(ui, "Parts", |ui| {
        ui.weak(text::counted(tree.count_bodies(0..stage.parts().len()), "part"));
    });
    if document.changes.is_none() {
        let lists = [
            ("Parts list", Command::PartsList, tools.listing.is_some()),
            ("Clashes", Command::Clashes, tools.clashes.is_some()),
        ];
        ui.columns_const(|columns: &mut [Ui; 2]| {
            for (ui, (name, command, is_on)) in columns.iter_mut().zip(lists) {
                let button = egui::Button::new(name).selected(is_on);
                ui.vertical_centered_justified(|ui| {
                    widgets::command(ui, button, command, requests)
                });
            }
        });
    }
    let field = TextEdit::singleline(&mut tools.search).hint_text("Search").margin(vec2(8.0, 4.0));
    let field = ui.add(field.desired_width(f32::INFINITY));
    if std::mem::take(&mut tools.wants_search) {
        field.request_focus();
    }

    if let Some(list) = &mut tools.clashes {
        return clashes::show(ui, list, &tools.search, document);
    }
    if let Some(listing) = &mut tools.listing {
        return items::show(ui, listing, &tools.search, stage);
    }
    let revealed = tools.reveals.take().map(|part| tree.reveal(part));
    tools.anchor = revealed.or(tools.anchor);
    let rows = tree.rows(&tools.search);
    if rows.is_empty() {
        ui.weak("No part has such a name.");
    }
    ui.spacing_mut().item_spacing.y = 0.0;
    let list = ScrollArea::vertical().auto_shrink(false).min_scrolled_height(0.0);
    list.show_rows(ui, ROW_HEIGHT, rows.len(), |ui, in_view| {
        if let Some(row) = rows.iter().position(|&node| Some(node) == revealed) {
            let top =
                ui.max_rect().min + vec2(0.0, (row as f32 - in_view.start as f32) * ROW_HEIGHT);
            ui.scroll_to_rect(Rect::from_min_size(top, Vec2::splat(ROW_HEIGHT)), None);
        }
        let shown = stage.shown();
        for &node in &rows[in_view] {
            let is_visible = tree.nodes[node].parts.iter().any(|&part| shown[part]);
            let row =
                row(ui, egui::Id::unique(("part", node)), &mut tree.nodes[node], is_visible, stage);
            let (parts, keys) = (&tree.nodes[node].parts, ui.input(|input| input.modifiers));
            let anchor = tools.anchor.filter(|_| row.clicked() && keys.shift);
            if let Some(range) = anchor.and_then(|it| parts_between(tree, &rows, [it, node])) {
                let selection = Arc::make_mut(&mut stage.selection);
                selection.retain(|_| keys.command);
                selection.extend(range);
            } else if row.clicked() {
                stage.select(parts, keys.command || keys.shift);
                tools.anchor = Some(node);
            } else if row.secondary_clicked()
                && !parts.iter().all(|it| stage.selection.contains(it))
            {
                stage.select(parts, false);
            }
            menu::attach(&row, stage, requests);
        }
    });
}

/// Those of the rows from one node to another. An open group counts by its rows.
fn parts_between(tree: &Tree, rows: &[usize], ends: [usize; 2]) -> Option<Vec<usize>> {
    let [a, b] = ends.map(|end| rows.iter().position(|&node| node == end));
    let depth = |row: usize| rows.get(row).map(|&node| tree.nodes[node].depth);
    let closed = (a?.min(b?)..=a?.max(b?))
        .filter(|&row| depth(row + 1) <= depth(row) || ends.contains(&rows[row]));
    Some(closed.flat_map(|row| tree.nodes[rows[row]].parts.iter().copied()).collect())
}

fn row(
    ui: &mut Ui,
    id: egui::Id,
    node: &mut TreeRow,
    is_visible: bool,
    stage: &mut Stage,
) -> Response {
    let (_, rect) = ui.allocate_space(vec2(ui.available_width(), ROW_HEIGHT));
    let indent = (node.depth as f32 * INDENT).min(rect.width() * 0.45);
    let cell =
        |left: f32| Rect::from_min_size(egui::pos2(left, rect.top()), Vec2::splat(ROW_HEIGHT));
    let (icon, eye) = (cell(rect.left() + indent), cell(rect.right() - ROW_HEIGHT - 8.0));
    let is_selected = node.parts.iter().all(|part| stage.selection.contains(part));

    let whole = ui.interact(rect, id, Sense::click());
    whole.widget_info(|| WidgetInfo::selected(Role::TreeItem, true, is_selected, &node.name));
    if is_selected || whole.contains_pointer() {
        let fill = if is_selected { theme::ACCENT } else { theme::CONTROL };
        ui.painter().rect_filled(rect.shrink2(vec2(0.0, 0.5)), 4, fill);
    }
    let color = if is_visible { theme::TEXT } else { theme::WEAK.gamma_multiply(0.7) };
    let room = rect.with_min_x(icon.right()).with_max_x(eye.left());
    if widgets::clipped_text(ui, room, &node.name, color) {
        whole.clone().on_hover_text(&node.name);
    }

    if node.is_group() {
        let arrow = ui.interact(icon, id.with("open"), Sense::click());
        let name = || format!("Open {}", node.name);
        arrow.widget_info(|| {
            WidgetInfo::selected(Role::DisclosureTriangle, true, node.is_open, name())
        });
        paint_arrow(ui.painter(), icon.center(), node.is_open);
        node.is_open ^= arrow.clicked();
    } else {
        let material = &stage.parts()[node.parts[0]].material;
        let swatch = Rect::from_center_size(icon.center(), Vec2::splat(10.0));
        ui.painter().rect_filled(
            swatch,
            3,
            widgets::solid(material.color, stage.image.color_space),
        );
    }

    let toggle = ui.interact(eye, id.with("eye"), Sense::click());
    toggle.widget_info(|| {
        WidgetInfo::selected(Role::CheckBox, true, is_visible, format!("Show {}", node.name))
    });
    let is_lit = is_selected || whole.contains_pointer() || !is_visible;
    let color = if is_lit { theme::TEXT } else { theme::WEAK.gamma_multiply(0.55) };
    paint_eye(ui.painter(), eye.center(), is_visible, color);
    if toggle.clicked() {
        stage.resolve_hidden();
        node.parts.iter().for_each(|&part| stage.parts_mut()[part].visible = !is_visible);
    }
    whole
}

fn paint_arrow(painter: &Painter, center: Pos2, is_open: bool) {
    let points = [vec2(-2.0, -4.0), vec2(2.0, 0.0), vec2(-2.0, 4.0)];
    let points = points.map(|point| center + if is_open { point.yx() } else { point });
    painter.add(Shape::line(points.into(), (1.5, theme::WEAK)));
}

fn paint_eye(painter: &Painter, center: Pos2, is_open: bool, color: Color32) {
    let lid = |bulge: f32| {
        let across = (-4..=4).map(|step| step as f32 / 4.0);
        let points = across.map(|x| center + vec2(6.5 * x, bulge * (1.0 - x * x)));
        painter.add(Shape::line(points.collect(), (1.1, color)));
    };
    lid(3.8);
    if is_open {
        lid(-3.8);
        painter.circle_filled(center, 1.8, color);
    }
}
