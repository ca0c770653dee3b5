//! What slicers keep beside the model: names, plates, filaments, and which volumes are not solids.

use std::ops::Range;

use glam::Vec4;
use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::Value;

use super::xml::{self, Element};
use crate::load::model::archive::Archive;
use crate::load::model::context::ReadContext;
use crate::load::parse_error::{ParseError, Parsed, quoted};
use crate::load::text;
use crate::scene::ColorSpace;

/// What something is that is not printed as a solid.
pub type Role = &'static str;

type Reader = fn(&mut Settings, &[u8], &str) -> Parsed<()>;

const ENTRIES: [(&str, Reader); 6] = [
    // Bambu Studio and OrcaSlicer.
    ("Metadata/model_settings.config", Settings::read_objects),
    ("Metadata/project_settings.config", Settings::read_bambu_filaments),
    // PrusaSlicer 2 and its kin.
    ("Metadata/Slic3r_PE_model.config", Settings::read_objects),
    ("Metadata/Slic3r_PE.config", Settings::read_prusa_filaments),
    ("Metadata/PrusaSlicer3_project.json", Settings::read_prusa_project),
    ("Metadata/Slic3r_facets_annotation.json", Settings::read_prusa_paint),
];

#[derive(Clone, Default)]
pub struct Settings {
    /// By the ids of the root model's objects.
    pub projects: FxHashMap<u32, Project>,
    pub plates: Vec<Plate>,
    /// Their colours in sRGB, the first filament first.
    pub filaments: Vec<Option<Vec4>>,
    /// Indices among the build's items.
    pub unprintable: FxHashSet<usize>,
    /// By object, the triangles that are painted and their codes.
    pub paint: Vec<(u32, FxHashMap<usize, String>)>,
    pub is_prusa: bool,
}

#[derive(Clone, Default)]
pub struct Project {
    pub name: String,
    pub volumes: Vec<Volume>,
    /// From 1; 0 if it has none of its own.
    pub filament: usize,
    /// Whether the slicer made it only to hold another object.
    pub is_wrapper: bool,
}

#[derive(Clone, Default)]
pub struct Volume {
    pub name: String,
    /// The id of the component's object, where volumes are components.
    pub object: Option<u32>,
    /// Where volumes are runs of one mesh.
    pub triangles: Range<usize>,
    pub role: Option<Role>,
    /// From 1; 0 for its object's.
    pub filament: usize,
}

#[derive(Clone, Default)]
pub struct Plate {
    pub name: String,
    /// Each as an object's id, and which of that object's build items it is, from 0.
    pub items: Vec<(u32, usize)>,
}

impl Settings {
    /// An entry that is at fault is passed over whole, with a warning.
    pub fn read(archive: &mut Archive, context: &mut ReadContext) -> Parsed<Self> {
        let mut settings = Self::default();
        for (name, read) in ENTRIES {
            if !archive.has(name) {
                continue;
            }
            let mut fuller = settings.clone();
            match archive.read(name).and_then(|bytes| read(&mut fuller, &bytes, name)) {
                Ok(()) => settings = fuller,
                Err(fault) if archive.is_past_limit() => return Err(fault),
                Err(fault) => context.warn(format!(
                    "the slicer's settings are passed over, so names, colours and modifiers may be wrong: {fault}"
                )),
            }
        }
        Ok(settings)
    }

    /// As the slicers do, the first stands in for one that is not there.
    pub fn color(&self, filament: usize) -> Option<Vec4> {
        *self.filaments.get(filament.wrapping_sub(1)).or(self.filaments.first())?
    }

    fn read_objects(&mut self, bytes: &[u8], name: &str) -> Parsed<()> {
        let mut object = None;
        self.projects.clear();
        xml::read(bytes, name, |element| {
            match (element.depth, element.name, object, self.plates.last_mut()) {
                (0, ..) => {}
                (1, b"object", ..) => object = Some(element.required("id")?),
                (1, b"plate", ..) => {
                    object = None;
                    self.plates.push(Plate {
                        name: format!("Plate {}", self.plates.len() + 1),
                        items: vec![],
                    });
                }
                (1, ..) => return Ok(false),
                (.., Some(id), _) => self.projects.entry(id).or_default().visit(element)?,
                (.., None, plate) => plate.map_or(Ok(()), |it| it.visit(element))?,
            }
            Ok(true)
        })?;
        for project in self.projects.values_mut() {
            project.is_wrapper = !project.volumes.is_empty();
            // Bambu Studio gives an object of one part the object's filament.
            if let [only @ Volume { object: Some(_), .. }] = &mut project.volumes[..]
                && project.filament > 0
            {
                only.filament = 0;
            }
        }
        Ok(())
    }

    fn read_bambu_filaments(&mut self, bytes: &[u8], name: &str) -> Parsed<()> {
        self.filaments = colors(&json(bytes, name)?["filament_colour"]);
        Ok(())
    }

    fn read_prusa_filaments(&mut self, bytes: &[u8], _: &str) -> Parsed<()> {
        let text = text::decode(bytes);
        let setting = |key: &str| {
            let mut pairs =
                text.lines().filter_map(|line| line.trim_start_matches([';', ' ']).split_once('='));
            colors(&pairs.find(|it| it.0.trim() == key).map_or(Value::Null, |it| it.1.into()))
        };
        self.set_prusa_filaments(setting("extruder_colour"), setting("filament_colour"));
        Ok(())
    }

    fn set_prusa_filaments(&mut self, extruders: Vec<Option<Vec4>>, filaments: Vec<Option<Vec4>>) {
        let color = |slot| [&extruders, &filaments].into_iter().find_map(|all| *all.get(slot)?);
        self.filaments = (0..extruders.len().max(filaments.len())).map(color).collect();
        self.is_prusa = true;
    }

    fn read_prusa_project(&mut self, bytes: &[u8], name: &str) -> Parsed<()> {
        let root = json(bytes, name)?;
        for object in members(&root["objects"]) {
            let filament = number(&object["object_settings"]["extruder"]).unwrap_or(0);
            let mut project = Project { filament, is_wrapper: true, ..Project::default() };
            for volume in members(&object["volumes"]) {
                let object = number(&volume["id"]);
                let filament = number(&volume["volume_settings"]["extruder"]).unwrap_or(0);
                let role = volume["type"].as_str().and_then(role);
                project.volumes.push(Volume { object, filament, role, ..Volume::default() });
                self.projects.extend(
                    object.map(|id| (id, Project { is_wrapper: true, ..Project::default() })),
                );
            }
            self.projects.extend(number(&object["id"]).map(|id| (id, project)));
            let unprintable = members(&object["instances"]).filter(|it| it["printable"] == false);
            self.unprintable.extend(unprintable.filter_map(|it| number::<usize>(&it["ord"])));
        }
        let configuration = &root["config_containers"][0]["configuration"];
        let filaments = &configuration["filament_settings"];
        let each = members(filaments).flat_map(|it| colors(&it["filament_colour"]));
        let filaments = each.chain(colors(&filaments["filament_colour"])).collect();
        self.set_prusa_filaments(
            colors(&configuration["project_settings"]["extruder_colour"]),
            filaments,
        );
        Ok(())
    }

    fn read_prusa_paint(&mut self, bytes: &[u8], name: &str) -> Parsed<()> {
        let facet =
            |it: &Value| Some((number(&it["triangle"])?, it["dividing"].as_str()?.to_owned()));
        let object = |it: &Value| {
            Some((
                number(&it["id"])?,
                members(&it["mmSegmentationFacets"]).filter_map(facet).collect(),
            ))
        };
        self.paint = members(&json(bytes, name)?).filter_map(object).collect();
        Ok(())
    }
}

fn json(bytes: &[u8], name: &str) -> Parsed<Value> {
    serde_json::from_str(&text::decode(bytes))
        .map_err(|cause| ParseError::new(format!("{}: {cause}", quoted(name))))
}

fn members(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

fn number<T: TryFrom<u64>>(value: &Value) -> Option<T> {
    value.as_u64().or_else(|| value.as_str()?.parse().ok())?.try_into().ok()
}

/// From a list, or from text with semicolons. A filament's alpha is not shown.
fn colors(value: &Value) -> Vec<Option<Vec4>> {
    let texts =
        members(value).chain([value]).filter_map(Value::as_str).flat_map(|it| it.split(';'));
    texts
        .map(|it| Some(ColorSpace::Raw.parse_color(it.trim_matches([' ', '"']))?.with_w(1.0)))
        .collect()
}

impl Project {
    fn visit(&mut self, element: &Element) -> Parsed<()> {
        let (key, value) = (element.label("key"), element.label("value"));
        match (element.name, element.depth, self.volumes.last_mut()) {
            (b"part", 2, _) => {
                let role = role(&element.label("subtype"));
                self.volumes.push(Volume {
                    object: element.optional("id")?,
                    role,
                    ..Volume::default()
                });
            }
            (b"volume", 2, _) => {
                let triangles = element.required("firstid")?
                    ..element.required::<usize>("lastid")?.saturating_add(1);
                self.volumes.push(Volume { triangles, ..Volume::default() });
            }
            (b"metadata", 2, _) if key == "name" => self.name = value,
            (b"metadata", 2, _) if key == "extruder" => self.filament = value.parse().unwrap_or(0),
            (b"metadata", 3, Some(volume)) => match key.as_str() {
                "name" => volume.name = value,
                "extruder" => volume.filament = value.parse().unwrap_or(0),
                "volume_type" => volume.role = role(&value),
                "modifier" if value == "1" => volume.role = volume.role.or(role("modifier_part")),
                _ => {}
            },
            _ => {}
        }
        Ok(())
    }
}

impl Plate {
    fn visit(&mut self, element: &Element) -> Parsed<()> {
        let (key, value) = (element.label("key"), element.label("value"));
        match (key.as_str(), self.items.last_mut()) {
            _ if element.name == b"model_instance" => self.items.push((u32::MAX, 0)),
            ("plater_name", _) if !value.is_empty() => self.name = value,
            ("object_id", Some(item)) => item.0 = element.required("value")?,
            ("instance_id", Some(item)) => item.1 = element.required("value")?,
            _ => {}
        }
        Ok(())
    }
}

fn role(kind: &str) -> Option<Role> {
    match kind {
        "modifier_part" | "ParameterModifier" => Some("a modifier for the slicer"),
        "negative_part" | "NegativeVolume" => Some("a negative volume for the slicer"),
        "support_blocker" | "SupportBlocker" => Some("a support blocker for the slicer"),
        "support_enforcer" | "SupportEnforcer" => Some("a support enforcer for the slicer"),
        _ => None,
    }
}

/// What a mesh is for which Cura's `setting` is true.
pub fn cura_role(setting: &str) -> Option<Role> {
    match setting {
        "infill_mesh" | "cutting_mesh" => role("modifier_part"),
        "anti_overhang_mesh" => role("support_blocker"),
        "support_mesh" => Some("a support for the slicer"),
        _ => None,
    }
}
