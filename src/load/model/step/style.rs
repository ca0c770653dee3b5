//! Colours and transparency: of items wherever they are, and of single placements.

use glam::DVec3;
use rustc_hash::{FxHashMap, FxHashSet};

use super::entity::Entity;
use super::index::Index;
use crate::load::model::defaults;
use crate::load::parse_error::Parsed;
use crate::scene::{ColorSpace, Material};

/// Presentation styles hold their colours this many entities deep, at most.
const DEEPEST: usize = 6;
/// Entities looked at for one style.
const MOST_VISITS: usize = 256;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Style {
    /// In sRGB.
    pub color: Option<DVec3>,
    pub transparency: Option<f64>,
}

/// A style that holds only under certain placements.
pub struct Override {
    /// The indices of the placements' entities.
    pub path: Vec<u32>,
    /// The solid or face that it is for; `None` for all.
    pub item: Option<u32>,
    pub style: Style,
}

#[derive(Default)]
pub struct Styles {
    of_item: FxHashMap<u32, Style>,
    hidden: FxHashSet<u32>,
    pub overrides: Vec<Override>,
}

impl Style {
    /// With what it leaves unsaid taken from `other`.
    pub fn or(self, other: Self) -> Self {
        Self {
            color: self.color.or(other.color),
            transparency: self.transparency.or(other.transparency),
        }
    }

    pub fn paint(&self, material: &mut Material, color_space: ColorSpace) {
        if let Some(color) = self.color {
            let stored = color.clamp(DVec3::ZERO, DVec3::ONE).as_vec3();
            material.color = color_space.decode_color(stored.extend(material.color.w));
        }
        if let Some(transparency) = self.transparency {
            material.color.w = 1.0 - transparency.clamp(0.0, 1.0) as f32;
        }
    }

    pub fn material(&self, color_space: ColorSpace) -> Material {
        let mut material = defaults::plain_material();
        self.paint(&mut material, color_space);
        material
    }

    /// Of a presentation style assignment. Styles of curves and points are passed over.
    fn read(assignment: Entity) -> Parsed<Self> {
        let (mut style, mut pending) = (Self::default(), vec![(assignment, 0)]);
        for _ in 0..MOST_VISITS {
            let Some((entity, depth)) = pending.pop() else { break };
            let mut members = match entity.kind() {
                "PRESENTATION_STYLE_ASSIGNMENT" | "PRESENTATION_STYLE_BY_CONTEXT" => {
                    let styles = entity.get(0).list()?.filter(|it| it.is_reference());
                    let mut styles: Vec<Entity> =
                        styles.map(|it| it.entity()).collect::<Parsed<_>>()?;
                    styles.sort_by_key(|usage| usage.get(0).is("NEGATIVE"));
                    styles
                }
                "SURFACE_STYLE_USAGE" | "FILL_AREA_STYLE_COLOUR" => vec![entity.follow(1)?],
                "SURFACE_SIDE_STYLE" | "FILL_AREA_STYLE" => entity.follow_all(1)?,
                "SURFACE_STYLE_FILL_AREA" => vec![entity.follow(0)?],
                "SURFACE_STYLE_RENDERING" => Vec::from_iter(entity.get(1).optional()?),
                "SURFACE_STYLE_RENDERING_WITH_PROPERTIES" => {
                    entity.get(1).optional()?.into_iter().chain(entity.follow_all(2)?).collect()
                }
                _ => vec![],
            };
            let transparency =
                entity.record("SURFACE_STYLE_TRANSPARENT").map(|it| it.get(0).number());
            style =
                style.or(Self { color: color(entity)?, transparency: transparency.transpose()? });
            members.truncate(if depth <= DEEPEST { MOST_VISITS } else { 0 });
            pending.extend(members.into_iter().rev().map(|it| (it, depth + 1)));
        }
        Ok(style)
    }
}

fn color(entity: Entity) -> Parsed<Option<DVec3>> {
    let channel = |attribute| entity.get(attribute).number();
    Ok(match entity.kind() {
        "COLOUR_RGB" => Some(DVec3::new(channel(1)?, channel(2)?, channel(3)?)),
        "DRAUGHTING_PRE_DEFINED_COLOUR" => {
            let names = ["black", "red", "green", "yellow", "blue", "magenta", "cyan", "white"];
            let bits =
                names.iter().position(|name| entity.get(0).text().eq_ignore_ascii_case(name));
            bits.map(|bits| DVec3::from([0, 1, 2].map(|bit| ((bits >> bit) & 1) as f64)))
        }
        _ => None,
    })
}

impl Styles {
    /// A style that cannot be read costs its colour, and gives a fault to warn of.
    pub fn read(index: &Index) -> (Self, Vec<crate::load::parse_error::ParseError>) {
        let mut styles = Self::default();
        let (plain, overriding): (Vec<Entity>, Vec<Entity>) =
            index.styled_items.iter().partition(|it| it.kind() == "STYLED_ITEM");
        let faults = plain
            .into_iter()
            .chain(overriding)
            .filter_map(|it| styles.add(it, index).err())
            .collect();
        for invisibility in &index.invisibilities {
            let styled = invisibility
                .follow_all(0)
                .into_iter()
                .flatten()
                .filter(|it| it.kind() == "STYLED_ITEM");
            styles.hidden.extend(styled.filter_map(|it| Some(it.follow(2).ok()?.index)));
        }
        (styles, faults)
    }

    fn add(&mut self, styled: Entity, index: &Index) -> Parsed<()> {
        let Some(item) = styled.get(2).optional()? else { return Ok(()) };
        for assignment in styled.follow_all(1)? {
            let style = Style::read(assignment)?;
            let mut contexts = Vec::from_iter(assignment.get(1).optional()?);
            if styled.kind() == "CONTEXT_DEPENDENT_OVER_RIDING_STYLED_ITEM" {
                contexts.extend(styled.follow_all(4)?);
            }
            contexts.push(item);
            let path: Vec<u32> =
                contexts.iter().flat_map(|&it| index.placements_meant_by(it)).collect();
            if style == Style::default() {
                continue;
            }
            if path.is_empty() {
                let known = self.of_item.entry(item.index).or_default();
                *known = style.or(*known);
            } else {
                let is_shape =
                    super::topology::is_shape(item) || super::tessellated::is_shape(item);
                self.overrides.push(Override { path, item: is_shape.then_some(item.index), style });
            }
        }
        Ok(())
    }

    /// From the first of `items` that says each thing.
    pub fn of<'a>(&self, items: impl IntoIterator<Item = Entity<'a>>) -> Style {
        let styles = items.into_iter().filter_map(|item| self.of_item.get(&item.index).copied());
        styles.fold(Style::default(), Style::or)
    }

    pub fn is_hidden(&self, item: Entity) -> bool {
        self.hidden.contains(&item.index)
    }
}
