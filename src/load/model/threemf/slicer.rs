//! What slicers keep beside the model: names, and which volumes are not solids.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::package::Package;
use super::xml::{self, Element};
use crate::load::parse_error::Parsed;

/// Of Bambu Studio and OrcaSlicer; and of PrusaSlicer and its kin.
const CONFIGS: [&str; 2] = ["Metadata/model_settings.config", "Metadata/Slic3r_PE_model.config"];

/// By the ids of the root model's objects.
pub type Projects = FxHashMap<u32, Project>;

#[derive(Default)]
pub struct Project {
    pub name: String,
    pub volumes: Vec<Volume>,
}

#[derive(Default)]
pub struct Volume {
    pub name: String,
    /// The id of the component's object, where volumes are components.
    pub object: Option<u32>,
    /// Where volumes are runs of one mesh.
    pub triangles: Range<usize>,
    /// What it is, unless it is a solid.
    pub role: Option<&'static str>,
}

pub fn read(package: &mut Package) -> Parsed<Projects> {
    let mut projects = Projects::default();
    let Some(name) = CONFIGS.into_iter().find(|name| package.has(name)) else {
        return Ok(projects);
    };
    let mut current = None;
    xml::read(&package.read(name)?, name, |element| {
        if element.depth == 1 {
            current = if element.name == b"object" { element.optional("id")? } else { None };
        }
        current.map_or(Ok(()), |id| projects.entry(id).or_default().visit(element))
    })?;
    Ok(projects)
}

impl Project {
    fn visit(&mut self, element: &Element) -> Parsed<()> {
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
            (b"metadata", 2, _) if element.label("key") == "name" => {
                self.name = element.label("value")
            }
            (b"metadata", 3, Some(volume)) => {
                match (&*element.label("key"), element.label("value")) {
                    ("name", name) => volume.name = name,
                    ("volume_type", kind) => volume.role = role(&kind),
                    ("modifier", flag) if flag == "1" => {
                        volume.role = volume.role.or(role("modifier_part"))
                    }
                    _ => {}
                }
            }
            _ => {}
        }
        Ok(())
    }
}

fn role(kind: &str) -> Option<&'static str> {
    match kind {
        "modifier_part" | "ParameterModifier" => Some("a modifier"),
        "negative_part" | "NegativeVolume" => Some("a negative volume"),
        "support_blocker" | "SupportBlocker" => Some("a support blocker"),
        "support_enforcer" | "SupportEnforcer" => Some("a support enforcer"),
        _ => None,
    }
}
