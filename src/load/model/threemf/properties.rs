//! The materials extension: base materials, colours, textures, and mixtures and layers of them.

use glam::{Vec2, Vec4};
use rustc_hash::FxHashMap;

use super::xml::Element;
use crate::load::parse_error::{ParseError, Parsed, quoted, refuse};
use crate::scene::{ColorSpace, Filter, Sampler, Wrap};

#[derive(Default)]
pub struct Properties {
    groups: FxHashMap<u32, Group>,
    pub textures: FxHashMap<u32, (String, Sampler)>,
    /// The group being read.
    current: u32,
}

/// Colours are as stored, in sRGB.
enum Group {
    Base(Vec<(String, Vec4)>),
    Colors(Vec<Vec4>),
    Coordinates { texture: u32, uvs: Vec<Vec2> },
    Composites { base: u32, indices: Vec<u32>, shares: Vec<Vec<f32>> },
    Layers { groups: Vec<u32>, multiplies: Vec<bool>, indices: Vec<Vec<u32>> },
}

/// What a corner of a triangle looks like.
#[derive(Clone, Copy, Default)]
pub struct Appearance<'a> {
    /// Of a base material.
    pub name: &'a str,
    /// Under the texture, if there is one.
    pub color: Option<Vec4>,
    pub texture: Option<(u32, Vec2)>,
    /// Whether the texture multiplies the colour. Otherwise it covers it, by its own alpha.
    pub multiplies: bool,
    /// Whether there are layers that cannot be shown.
    pub is_partial: bool,
}

impl Properties {
    pub fn visit(&mut self, element: &Element) -> Parsed<()> {
        let color = |name| {
            let written = element.text(name).unwrap_or("#ffffff".into());
            ColorSpace::Raw
                .parse_color(&written)
                .ok_or_else(|| ParseError::new(format!("{} is not a colour", quoted(&written))))
        };
        let group = match (element.name, self.groups.get_mut(&self.current)) {
            (b"basematerials", _) => Group::Base(vec![]),
            (b"colorgroup", _) => Group::Colors(vec![]),
            (b"texture2dgroup", _) => {
                Group::Coordinates { texture: element.required("texid")?, uvs: vec![] }
            }
            (b"compositematerials", _) => Group::Composites {
                base: element.required("matid")?,
                indices: element.list("matindices")?,
                shares: vec![],
            },
            (b"multiproperties", _) => {
                let multiplies = element
                    .list::<String>("blendmethods")?
                    .iter()
                    .map(|it| it == "multiply")
                    .collect();
                Group::Layers { groups: element.list("pids")?, multiplies, indices: vec![] }
            }
            (name, group) => {
                match (name, group) {
                    (b"base", Some(Group::Base(all))) => {
                        all.push((element.label("name"), color("displaycolor")?))
                    }
                    (b"color", Some(Group::Colors(all))) => all.push(color("color")?),
                    (b"tex2coord", Some(Group::Coordinates { uvs, .. })) => {
                        uvs.push(Vec2::new(
                            element.required("u")?,
                            1.0 - element.required::<f32>("v")?,
                        ));
                    }
                    (b"composite", Some(Group::Composites { shares, .. })) => {
                        shares.push(element.list("values")?)
                    }
                    (b"multi", Some(Group::Layers { indices, .. })) => {
                        indices.push(element.list("pindices")?)
                    }
                    (b"texture2d", _) => {
                        let path = element.text("path").unwrap_or_default().into();
                        self.textures.insert(element.required("id")?, (path, sampler(element)));
                    }
                    _ => {}
                }
                return Ok(());
            }
        };
        self.current = element.required("id")?;
        self.groups.insert(self.current, group);
        Ok(())
    }

    pub fn appearance(&self, group: u32, index: u32) -> Parsed<Appearance<'_>> {
        let Some(Group::Layers { groups, multiplies, indices }) = self.groups.get(&group) else {
            return self.layer(group, index);
        };
        let (indices, mut whole) = (nth(indices, group, index)?, Appearance::default());
        for (level, &group) in groups.iter().enumerate().take(16) {
            let layer = self.layer(group, indices.get(level).copied().unwrap_or(0))?;
            let multiplies = level > 0 && multiplies.get(level - 1) == Some(&true);
            whole = match (whole.color, layer.color) {
                _ if level == 0 => layer,
                _ if whole.texture.is_some() => Appearance { is_partial: true, ..whole },
                (Some(under), Some(over)) => {
                    let mixed = if multiplies {
                        under * over
                    } else {
                        under.lerp(over.with_w(1.0), over.w)
                    };
                    Appearance { color: Some(mixed), ..whole }
                }
                _ => Appearance { texture: layer.texture, multiplies, ..whole },
            };
        }
        Ok(whole)
    }

    fn layer(&self, group: u32, index: u32) -> Parsed<Appearance<'_>> {
        let plain = Appearance::default();
        Ok(match self.groups.get(&group) {
            Some(Group::Base(all)) => {
                let (name, color) = nth(all, group, index)?;
                Appearance { name, color: Some(*color), ..plain }
            }
            Some(Group::Colors(all)) => {
                Appearance { color: Some(*nth(all, group, index)?), ..plain }
            }
            Some(Group::Coordinates { texture, uvs }) => {
                Appearance { texture: Some((*texture, *nth(uvs, group, index)?)), ..plain }
            }
            Some(Group::Composites { base, indices, shares }) => {
                let Some(Group::Base(all)) = self.groups.get(base) else {
                    refuse!("there are no base materials with the id {base}")
                };
                let (mut sum, mut total) = (Vec4::ZERO, 0.0);
                for (&index, &share) in indices.iter().zip(nth(shares, group, index)?).take(64) {
                    let share = share.max(f32::MIN_POSITIVE.sqrt()).min(1.0);
                    (sum, total) = (sum + nth(all, *base, index)?.1 * share, total + share);
                }
                Appearance { color: (total > 0.0).then(|| sum / total), ..plain }
            }
            Some(Group::Layers { .. }) => {
                refuse!("the layers of group {group} are circular: a layer cannot have layers")
            }
            None => refuse!("there is no group of properties with the id {group}"),
        })
    }
}

fn nth<T>(all: &[T], group: u32, index: u32) -> Parsed<&T> {
    all.get(index as usize)
        .ok_or_else(|| ParseError::new(format!("group {group} has no property {index}")))
}

fn sampler(element: &Element) -> Sampler {
    let wrap = ["tilestyleu", "tilestylev"].map(|name| match element.text(name).as_deref() {
        Some("mirror") => Wrap::Mirror,
        Some("clamp" | "none") => Wrap::Clamp,
        _ => Wrap::Repeat,
    });
    match element.text("filter").as_deref() {
        Some("nearest") => Sampler { wrap, ..Sampler::new(Filter::Nearest) },
        _ => Sampler { wrap, ..Sampler::default() },
    }
}
