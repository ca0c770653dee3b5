//! The statements of an MTL file.

use std::path::{Path, PathBuf};

use glam::{Affine2, Vec2, Vec3};

use super::statements::{label, name, statements, unquoted, without_comment};
use crate::load::disk::Disk;
use crate::load::model::context::ReadContext;
use crate::load::model::words::{Keyword, Words, number};
use crate::load::parse_error::{Parsed, quoted, refuse};

/// What one `newmtl` block states.
#[derive(Default)]
pub(super) struct Definition {
    pub name: String,
    pub diffuse: Option<Vec3>,
    pub specular: Vec3,
    pub emissive: Vec3,
    pub shininess: Option<f32>,
    pub dissolve: Option<f32>,
    pub transparency: Option<f32>,
    pub illumination: Option<f32>,
    pub color_map: Option<Map>,
    pub alpha_map: Option<Map>,
    pub has_emissive_map: bool,
    /// The files of the maps that Phong shading has no use for.
    pub unused_maps: Vec<String>,
}

/// A `map_` statement.
pub(super) struct Map {
    /// Where `file` is looked for.
    pub folder: PathBuf,
    pub file: String,
    /// With the origin at the top left.
    pub texture_from_uv: Affine2,
    pub is_clamped: bool,
    /// The letter after `-imfchan`.
    pub channel: Option<u8>,
}

/// The materials in the text of the file at `path`. A statement that is broken is a warning.
pub(super) fn parse(text: &str, path: &Path, context: &mut ReadContext) -> Vec<Definition> {
    let folders = [path.parent().unwrap_or(Path::new("")), context.folder()];
    let mut definitions: Vec<Definition> = Vec::new();
    for (line, statement) in statements(text) {
        let mut words = Words::new(&statement);
        let keyword = Keyword::new(words.next().unwrap_or_default());
        if keyword.as_bytes() == b"newmtl" {
            definitions.push(Definition { name: label(words.rest()), ..Default::default() });
        } else if let Some(definition) = definitions.last_mut()
            && let Err(fault) = definition.read(keyword.as_bytes(), words, context.disk, folders)
        {
            let library = quoted(&path.file_name().unwrap_or_default().to_string_lossy());
            context.warn(format!("line {line} of {library} is skipped: {fault}"));
        }
    }
    definitions
}

impl Definition {
    fn read(
        &mut self,
        keyword: &[u8],
        words: Words,
        disk: &Disk,
        folders: [&Path; 2],
    ) -> Parsed<()> {
        match keyword {
            b"kd" => self.diffuse = Some(color(words)?),
            b"ks" => self.specular = color(words)?,
            b"ke" => self.emissive = color(words)?,
            b"ns" => self.shininess = Some(color(words)?.x),
            b"d" => self.dissolve = Some(color(words)?.x),
            b"tr" => self.transparency = Some(color(words)?.x),
            b"illum" => self.illumination = Some(color(words)?.x),
            b"map_kd" => self.color_map = Map::parse(words).map(|map| map.found_in(disk, folders)),
            b"map_d" => self.alpha_map = Map::parse(words).map(|map| map.found_in(disk, folders)),
            [b'm', b'a', b'p', b'_', ..] | b"bump" | b"norm" | b"disp" | b"decal" | b"refl" => {
                self.has_emissive_map |= keyword == b"map_ke";
                self.unused_maps.extend(Map::parse(words).map(|map| map.file));
            }
            _ => {}
        }
        Ok(())
    }
}

/// One number for a grey, or three; none is below 0.
fn color(words: Words) -> Parsed<Vec3> {
    let is_option = |word: &&str| matches!(Keyword::new(word).as_bytes(), b"xyz" | b"-halo");
    let values = words.before_comment().skip_while(is_option).take(3).map(|word| {
        let value = number(word)? as f32;
        if !value.is_finite() {
            refuse!("{} is not a finite number", quoted(word));
        }
        Ok(value.max(0.0))
    });
    match *values.collect::<Parsed<Vec<f32>>>()? {
        [red, green, blue] => Ok(Vec3::new(red, green, blue)),
        [grey] => Ok(Vec3::splat(grey)),
        _ => refuse!("it needs one number or three"),
    }
}

impl Map {
    /// Options may come before or after the file's name, which may hold spaces.
    fn parse(mut words: Words) -> Option<Self> {
        let (mut scale, mut offset) = (Vec2::ONE, Vec2::ZERO);
        let (mut is_clamped, mut channel) = (false, None);
        let mut file = "";
        words = Words::new(name(words.rest()));
        let mut name_onwards = None;
        while let (rest, Some(word)) = (words.rest(), words.next()) {
            let mut argument = || words.next().unwrap_or_default().to_ascii_lowercase();
            match Keyword::new(word).as_bytes() {
                b"-clamp" => is_clamped = argument() == "on",
                b"-imfchan" => channel = argument().bytes().next(),
                b"-blendu" | b"-blendv" | b"-cc" | b"-bm" | b"-boost" | b"-texres" | b"-type"
                | b"-colorspace" => drop(argument()),
                b"-s" => scale = option_numbers(&mut words, 3, scale),
                b"-o" => offset = option_numbers(&mut words, 3, offset),
                b"-t" => _ = option_numbers(&mut words, 3, offset),
                b"-mm" => _ = option_numbers(&mut words, 2, offset),
                _ => {
                    let start: &str = name_onwards.get_or_insert(rest);
                    file = start[..start.len() - words.rest().len()].trim();
                }
            }
        }
        // The options apply with v upwards.
        let offset = Vec2::new(offset.x, 1.0 - scale.y - offset.y);
        let texture_from_uv = Affine2::from_scale_angle_translation(scale, 0.0, offset);
        let (folder, file) = (PathBuf::new(), unquoted(file).to_owned());
        (!file.is_empty()).then_some(Self { folder, file, texture_from_uv, is_clamped, channel })
    }

    /// The file is meant to be beside the library, but some exporters count from the model.
    fn found_in(self, disk: &Disk, folders: [&Path; 2]) -> Self {
        let names = [self.file.as_str(), without_comment(&self.file)];
        let mut places = folders.into_iter().flat_map(|folder| names.map(|name| (folder, name)));
        let found = places.find(|(folder, name)| disk.find(folder, name).is_some());
        let (folder, file) = found.unwrap_or((folders[0], names[0]));
        Self { folder: folder.into(), file: file.into(), ..self }
    }
}

/// Takes up to `most` numbers, and puts the first two in place of those in `values`.
fn option_numbers(words: &mut Words, most: usize, mut values: Vec2) -> Vec2 {
    for place in 0..most {
        let value = words.clone().next().and_then(|word| number(word).ok());
        let Some(value) = value.filter(|value| value.abs() < 1e30) else { break };
        words.next();
        if place < 2 {
            values[place] = value as f32;
        }
    }
    values
}
