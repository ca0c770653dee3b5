//! The materials extension: base materials, colours, textures, and mixtures and layers of them.

use glam::{Vec2, Vec4};
use rustc_hash::FxHashMap;

use super::layers::{Image, Layer, Source, Stack};
use super::xml::Element;
use crate::load::limits::{MAX_3MF_LAYERS, MAX_3MF_MIXTURE};
use crate::load::parse_error::{ParseError, Parsed, quoted, refuse};
use crate::scene::color::bytes;
use crate::scene::{ColorSpace, Filter, Sampler, Wrap};

#[derive(Default)]
pub struct Properties {
    groups: FxHashMap<u32, Group>,
    pub textures: FxHashMap<u32, Image>,
    /// The group being read, if it can be.
    current: Option<u32>,
}

/// Colours are as stored, in sRGB. A property that cannot be read keeps its place, and its fault.
enum Group {
    Base(Vec<Parsed<(String, Vec4)>>),
    Colors(Vec<Parsed<Vec4>>),
    Coordinates { texture: u32, uvs: Vec<Parsed<Vec2>> },
    Composites { base: u32, indices: Vec<u32>, shares: Vec<Parsed<Vec<f32>>> },
    Layers { groups: Vec<u32>, multiplies: Vec<bool>, indices: Vec<Parsed<Vec<u32>>> },
}

/// What a corner of a triangle looks like.
#[derive(Clone, Default)]
pub struct Appearance<'a> {
    /// Of a base material.
    pub name: &'a str,
    /// It multiplies the texture, if there is one.
    pub color: Option<Vec4>,
    /// Layers among which there is a texture, and the place in it.
    pub texture: Option<(Stack, Vec2)>,
    /// Whether there are layers that cannot be shown.
    pub is_partial: bool,
}

enum Property<'a> {
    Material(&'a str, Vec4),
    Color(Vec4),
    Texture(u32, Vec2),
}

impl Properties {
    pub fn visit(&mut self, element: &Element) -> Parsed<()> {
        let color = |name| {
            let written = element.text(name).unwrap_or("#ffffff".into());
            ColorSpace::Raw
                .parse_color(&written)
                .ok_or_else(|| ParseError::new(format!("{} is not a colour", quoted(&written))))
        };
        match (element.name, self.current.and_then(|id| self.groups.get_mut(&id))) {
            (b"base", Some(Group::Base(all))) => {
                all.push(color("displaycolor").map(|it| (element.label("name"), it)))
            }
            (b"color", Some(Group::Colors(all))) => all.push(color("color")),
            (b"tex2coord", Some(Group::Coordinates { uvs, .. })) => {
                uvs.push(
                    element
                        .required("u")
                        .and_then(|u| Ok(Vec2::new(u, 1.0 - element.required::<f32>("v")?))),
                );
            }
            (b"composite", Some(Group::Composites { shares, .. })) => {
                shares.push(element.list("values"))
            }
            (b"multi", Some(Group::Layers { indices, .. })) => {
                indices.push(element.list("pindices"))
            }
            (b"texture2d", _) => _ = self.textures.insert(element.required("id")?, image(element)),
            _ => {
                let Some(group) = group(element).transpose() else { return Ok(()) };
                self.current = None;
                let id = element.required("id")?;
                self.groups.insert(id, group?);
                self.current = Some(id);
            }
        }
        Ok(())
    }

    pub fn appearance(&self, group: u32, index: u32) -> Parsed<Appearance<'_>> {
        let Some(Group::Layers { groups, multiplies, indices }) = self.groups.get(&group) else {
            let plain = Appearance::default();
            return Ok(match self.property(group, index)? {
                Property::Material(name, color) => Appearance { name, color: Some(color), ..plain },
                // Alpha only blends a colour with a layer under it.
                Property::Color(color) => Appearance { color: Some(color.with_w(1.0)), ..plain },
                Property::Texture(id, uv) => Appearance { texture: Some((alone(id), uv)), ..plain },
            });
        };
        let (indices, mut whole) = (nth(indices, group, index)?, Appearance::default());
        let (mut stack, mut place) = (Stack::default(), None);
        for (level, &group) in groups.iter().enumerate() {
            let source = match self.property(group, indices.get(level).copied().unwrap_or(0))? {
                Property::Material(name, color) if level == 0 => {
                    (whole.name, stack.material) = (name, Some(bytes(color)));
                    continue;
                }
                Property::Material(_, color) | Property::Color(color) => {
                    Source::Color(bytes(color))
                }
                Property::Texture(id, uv) if *place.get_or_insert(uv) == uv => Source::Texture(id),
                Property::Texture(..) => {
                    whole.is_partial = true;
                    continue;
                }
            };
            let multiplies = level.checked_sub(1).and_then(|it| multiplies.get(it)) == Some(&true);
            stack.layers.push(Layer { source, multiplies });
        }
        // Colours that only multiply one texture may vary from corner to corner.
        let is_tinted =
            stack.material.is_none() && stack.layers.iter().skip(1).all(|it| it.multiplies);
        match (place, &Vec::from_iter(stack.textures())[..]) {
            (None, _) => whole.color = Some(stack.blended(|_| Vec4::ONE)),
            (Some(uv), &[id]) if is_tinted => {
                (whole.color, whole.texture) =
                    (Some(stack.blended(|_| Vec4::ONE)), Some((alone(id), uv)));
            }
            (Some(uv), _) => whole.texture = Some((stack, uv)),
        }
        Ok(whole)
    }

    fn property(&self, group: u32, index: u32) -> Parsed<Property<'_>> {
        Ok(match self.groups.get(&group) {
            Some(Group::Base(all)) => {
                let (name, color) = nth(all, group, index)?;
                Property::Material(name, *color)
            }
            Some(Group::Colors(all)) => Property::Color(*nth(all, group, index)?),
            Some(Group::Coordinates { texture, .. }) if !self.textures.contains_key(texture) => {
                refuse!("there is no texture with the id {texture}")
            }
            Some(Group::Coordinates { texture, uvs }) => {
                Property::Texture(*texture, *nth(uvs, group, index)?)
            }
            Some(Group::Composites { base, indices, shares }) => {
                let Some(Group::Base(all)) = self.groups.get(base) else {
                    refuse!("there are no base materials with the id {base}")
                };
                let shares = nth(shares, group, index)?.iter().chain(std::iter::repeat(&0.0));
                let (mut sum, mut total) = (Vec4::ZERO, 0.0);
                for (&index, &share) in indices.iter().zip(shares) {
                    // Shares that are all 0 are equal.
                    let share = share.max(f32::MIN_POSITIVE.sqrt()).min(1.0);
                    (sum, total) = (sum + nth(all, *base, index)?.1 * share, total + share);
                }
                Property::Material("", sum / total)
            }
            Some(Group::Layers { .. }) => {
                refuse!("the layers of group {group} are circular: a layer cannot have layers")
            }
            None => refuse!("there is no group of properties with the id {group}"),
        })
    }
}

fn alone(texture: u32) -> Stack {
    Stack {
        material: None,
        layers: vec![Layer { source: Source::Texture(texture), multiplies: false }],
    }
}

/// The empty group that `element` opens, if it opens one.
fn group(element: &Element) -> Parsed<Option<Group>> {
    let members = |name, limit| match element.list(name)? {
        members if (1..=limit).contains(&members.len()) => Ok(members),
        _ => refuse!("{name} needs from 1 to {limit} numbers"),
    };
    Ok(Some(match element.name {
        b"basematerials" => Group::Base(vec![]),
        b"colorgroup" => Group::Colors(vec![]),
        b"texture2dgroup" => {
            Group::Coordinates { texture: element.required("texid")?, uvs: vec![] }
        }
        b"compositematerials" => Group::Composites {
            base: element.required("matid")?,
            indices: members("matindices", MAX_3MF_MIXTURE)?,
            shares: vec![],
        },
        b"multiproperties" => {
            let multiplies =
                element.list::<String>("blendmethods")?.iter().map(|it| it == "multiply").collect();
            Group::Layers { groups: members("pids", MAX_3MF_LAYERS)?, multiplies, indices: vec![] }
        }
        _ => return Ok(None),
    }))
}

fn nth<T>(all: &[Parsed<T>], group: u32, index: u32) -> Parsed<&T> {
    match all.get(index as usize) {
        Some(property) => property
            .as_ref()
            .map_err(|it| it.clone().within(format!("property {index} of group {group}"))),
        None => refuse!("group {group} has no property {index}"),
    }
}

fn image(element: &Element) -> Image {
    let styles = ["tilestyleu", "tilestylev"].map(|name| element.label(name));
    let wrap = styles.each_ref().map(|style| match style.as_str() {
        "mirror" => Wrap::Mirror,
        "clamp" | "none" => Wrap::Clamp,
        _ => Wrap::Repeat,
    });
    let sampler = match element.text("filter").as_deref() {
        Some("nearest") => Sampler { wrap, ..Sampler::new(Filter::Nearest) },
        _ => Sampler { wrap, ..Sampler::default() },
    };
    Image {
        path: element.text("path").unwrap_or_default().into(),
        sampler,
        is_framed: styles.map(|it| it == "none"),
    }
}
