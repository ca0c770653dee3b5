//! Colours, transparency and invisibility: of items wherever they are, and of single placements.

use glam::DVec3;
use rustc_hash::{FxHashMap, FxHashSet};

use super::entity::Entity;
use super::index::Index;
use super::{tessellated, topology};
use crate::load::model::defaults;
use crate::load::parse_error::{ParseError, Parsed};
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
    pub is_hidden: bool,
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
    pub overrides: Vec<Override>,
}

impl Style {
    const HIDDEN: Self = Self { color: None, transparency: None, is_hidden: true };

    /// With what it leaves unsaid taken from `other`.
    fn or(self, other: Self) -> Self {
        Self {
            color: self.color.or(other.color),
            transparency: self.transparency.or(other.transparency),
            is_hidden: self.is_hidden || other.is_hidden,
        }
    }

    /// As [`Self::or`], but a colour with no transparency is opaque.
    pub fn over(self, under: Self) -> Self {
        self.or(Self { transparency: under.transparency.filter(|_| self.color.is_none()), ..under })
    }

    pub fn material(&self, color_space: ColorSpace) -> Material {
        let mut material = defaults::plain_material();
        if let Some(color) = self.color {
            let stored = color.clamp(DVec3::ZERO, DVec3::ONE).as_vec3();
            material.color = color_space.decode_color(stored.extend(1.0));
        }
        material.color.w = 1.0 - self.transparency.unwrap_or(0.0).clamp(0.0, 1.0) as f32;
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
            style = style.or(Self {
                color: color(entity)?,
                transparency: transparency.transpose()?,
                is_hidden: false,
            });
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
    pub fn read(index: &Index) -> (Self, Vec<ParseError>) {
        let mut styles = Self::default();
        let (plain, overriding): (Vec<Entity>, Vec<Entity>) =
            index.styled_items.iter().partition(|it| it.kind() == "STYLED_ITEM");
        let styled = plain.into_iter().chain(overriding);
        let mut faults: Vec<ParseError> =
            styled.filter_map(|it| styles.add(it, index).err()).collect();
        let mut pending: Vec<Entity> = index.invisibilities.clone();
        let mut seen = FxHashSet::default();
        while let Some(entity) = pending.pop() {
            let members = match entity.kind() {
                _ if !seen.insert(entity.index) => continue,
                "INVISIBILITY" => entity.get(0),
                "PRESENTATION_LAYER_ASSIGNMENT" => entity.get(2),
                _ => {
                    faults.extend(styles.hide(entity, index).err());
                    continue;
                }
            };
            pending.extend(members.list().into_iter().flatten().filter_map(|it| it.entity().ok()));
        }
        (styles, faults)
    }

    fn add(&mut self, styled: Entity, index: &Index) -> Parsed<()> {
        let Some(item) = styled.get(2).optional()? else { return Ok(()) };
        let mut everywhere = Style::default();
        for assignment in styled.follow_all(1)? {
            let (style, path) =
                (Style::read(assignment)?, path(styled, Some(assignment), item, index)?);
            if path.is_empty() {
                everywhere = style.or(everywhere);
            } else if style != Style::default() {
                let is_shape = topology::is_shape(item)
                    || topology::is_surface(item)
                    || tessellated::is_shape(item);
                self.overrides.push(Override { path, item: is_shape.then_some(item.index), style });
            }
        }
        let known = self.of_item.entry(item.index).or_default();
        // Some exporters give an item its transparency and its colour in two plain styles.
        let completes = known.color.is_none() && styled.kind() == "STYLED_ITEM";
        *known = if completes { everywhere.or(*known) } else { everywhere.over(*known) };
        Ok(())
    }

    /// `entity` is a styled item, a representation, an item of one, or a placement.
    fn hide(&mut self, entity: Entity, index: &Index) -> Parsed<()> {
        let (item, paths) = if entity.kind().ends_with("STYLED_ITEM") && !entity.is_complex() {
            let Some(item) = entity.get(2).optional()? else { return Ok(()) };
            let assignments = entity.follow_all(1).unwrap_or_default();
            let each =
                assignments.iter().copied().map(Some).chain(assignments.is_empty().then_some(None));
            (item, each.map(|it| path(entity, it, item, index)).collect::<Parsed<_>>()?)
        } else {
            (entity, vec![index.placements_meant_by(entity)])
        };
        let is_whole =
            item.kind().ends_with("REPRESENTATION") || !index.placements_meant_by(item).is_empty();
        for path in paths {
            if path.is_empty() {
                self.of_item.entry(item.index).or_default().is_hidden = true;
            } else {
                self.overrides.push(Override {
                    path,
                    item: (!is_whole).then_some(item.index),
                    style: Style::HIDDEN,
                });
            }
        }
        Ok(())
    }

    /// Each of `items` over those that follow it.
    pub fn of<'a>(&self, items: impl IntoIterator<Item = Entity<'a>>) -> Style {
        let styles = items.into_iter().filter_map(|item| self.of_item.get(&item.index).copied());
        styles.fold(Style::default(), Style::over)
    }
}

/// The placements under which one of a styled item's assignments holds; none if it always does.
fn path(
    styled: Entity,
    assignment: Option<Entity>,
    item: Entity,
    index: &Index,
) -> Parsed<Vec<u32>> {
    let mut contexts =
        Vec::from_iter(assignment.map(|it| it.get(1).optional()).transpose()?.flatten());
    if styled.kind() == "CONTEXT_DEPENDENT_OVER_RIDING_STYLED_ITEM" {
        contexts.extend(styled.follow_all(4)?);
    }
    Ok(contexts.into_iter().chain([item]).flat_map(|it| index.placements_meant_by(it)).collect())
}
