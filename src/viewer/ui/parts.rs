//! The tree of parts with its search, or a list in its place.

use std::sync::Arc;

use egui::{
    Button, Color32, Key, Painter, Pos2, Rect, Response, Role, ScrollArea, Sense, Shape, TextEdit,
    Ui, Vec2, WidgetInfo, vec2,
};

use super::shown::Shown;
use super::{Requests, clashes, items, menu, text, theme, widgets};
use crate::document::{Stage, Tree};
use crate::viewer::command::Command;
use crate::viewer::state::State;

const ROW_HEIGHT: f32 = 21.0;
const INDENT: f32 = 11.0;

pub fn show(
    ui: &mut Ui,
    State { document, tools, .. }: &mut State,
    picture: Option<&Shown>,
    requests: &mut Requests,
) {
    let (tree, stage) = (&mut document.tree, &mut document.stage);
    let title = if tools.clashes.is_some() {
        "Clashes".into()
    } else {
        text::counted(tree.body_count, "part")
    };
    widgets::heading(ui, &title, |ui| {
        ui.spacing_mut().item_spacing.x = 4.0;
        if document.changes.is_none() {
            let list = Button::new("List").small().selected(tools.listing.is_some());
            widgets::command(ui, list, Command::PartsList, requests);
        }
        let has_tree = tools.listing.is_none()
            && tools.clashes.is_none()
            && tree.nodes.len() as u64 > tree.body_count;
        for (sign, name, is_open) in
            [("+", "Unfold all", true), ("−", "Fold all", false)].into_iter().filter(|_| has_tree)
        {
            if ui.add(Button::new(sign).small()).accessible_name(name).on_hover_text(name).clicked()
            {
                tree.open_all(is_open);
            }
        }
    });
    let field = TextEdit::singleline(&mut tools.search)
        .hint_text("Search; Enter selects")
        .margin(vec2(8.0, 4.0));
    let field = ui.add(field.desired_width(f32::INFINITY));
    if std::mem::take(&mut tools.wants_search) {
        field.request_focus();
    }
    if field.lost_focus()
        && ui.input(|it| it.key_pressed(Key::Enter))
        && !tools.search.trim().is_empty()
    {
        stage.selection = Arc::new(tree.matches(&tools.search).collect());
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
        let (shown, drawn) = (stage.shown(), picture.map(|it| &it.drawn));
        let colors = drawn
            .filter(|it| it.request.stage.has_parts_of(stage))
            .and_then(|it| it.colors.as_ref());
        for &node in &rows[in_view] {
            let is_visible = tree.nodes[node].parts.iter().any(|&part| shown[part]);
            let first = tree.nodes[node].parts[0];
            let color =
                colors.and_then(|it| it.get(first)).unwrap_or(&stage.parts()[first].material.color);
            let look =
                (is_visible, widgets::solid(*color, stage.image.color_space), &*tools.search);
            let row = row(ui, tree, node, look, stage);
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
            menu::attach(&row, stage, None, requests);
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
    tree: &mut Tree,
    index: usize,
    (is_visible, swatch_color, search): (bool, Color32, &str),
    stage: &mut Stage,
) -> Response {
    let (id, node, mut is_turned) = (egui::Id::unique(("part", index)), &tree.nodes[index], false);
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
    if widgets::found_text(ui, room, &node.name, search, color) {
        whole.clone().on_hover_text(&node.name);
    }

    if node.is_group() {
        let arrow = ui.interact(icon, id.with("open"), Sense::click());
        let name = || format!("Open {}", node.name);
        arrow.widget_info(|| {
            WidgetInfo::selected(Role::DisclosureTriangle, true, node.is_open(), name())
        });
        widgets::paint_arrow(
            ui.painter(),
            icon.center(),
            node.is_open() || !search.trim().is_empty(),
        );
        is_turned = arrow.clicked();
    } else {
        let swatch = Rect::from_center_size(icon.center(), Vec2::splat(10.0));
        ui.painter().rect_filled(swatch, 3, swatch_color);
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
    if is_turned {
        tree.set_open(index, !node.is_open());
    }
    whole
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
