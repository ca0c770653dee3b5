//! One model part of the archive: its objects, its properties and its build.

use glam::{DAffine3, DVec3};
use rustc_hash::FxHashMap;

use super::properties::Properties;
use super::xml::{self, Element};
use crate::load::model::repair;
use crate::load::parse_error::{Parsed, quoted, refuse};
use crate::scene::validate::is_usable;

#[derive(Default)]
pub struct Document {
    pub objects: FxHashMap<u32, Object>,
    pub properties: Properties,
    pub build: Vec<Reference>,
    pub warnings: Vec<String>,
}

#[derive(Default)]
pub struct Object {
    pub name: String,
    /// In millimetres.
    pub positions: Vec<DVec3>,
    pub triangles: Vec<[u32; 3]>,
    /// For each triangle.
    pub fills: Vec<Option<Fill>>,
    pub components: Vec<Reference>,
}

/// The properties of a triangle.
#[derive(Clone, Copy)]
pub struct Fill {
    pub group: u32,
    /// In the group, for each corner.
    pub indices: [u32; 3],
}

/// A build item or a component.
pub struct Reference {
    pub object: u32,
    /// The model part that has the object, if it is another.
    pub path: Option<String>,
    pub transform: DAffine3,
}

struct Reader {
    document: Document,
    millimetres: f64,
    /// The object being read, and the properties of those of its triangles that have none.
    current: (u32, Option<Fill>),
}

impl Document {
    pub fn parse(bytes: &[u8], part: &str) -> Parsed<Self> {
        let mut reader = Reader { document: Self::default(), millimetres: 1.0, current: (0, None) };
        xml::read(bytes, part, |element| reader.visit(element))?;
        Ok(reader.document)
    }

    pub fn references(&self) -> impl Iterator<Item = &Reference> {
        self.objects.values().flat_map(|object| &object.components).chain(&self.build)
    }
}

impl Reader {
    fn object(&mut self) -> &mut Object {
        self.document.objects.entry(self.current.0).or_default()
    }

    fn visit(&mut self, element: &Element) -> Parsed<()> {
        match element.name {
            b"vertex" => {
                let [x, y, z] = ["x", "y", "z"].map(|name| element.required::<f64>(name));
                let position = DVec3::new(x?, y?, z?) * self.millimetres;
                if !is_usable(position) {
                    refuse!("{}", repair::UNUSABLE);
                }
                self.object().positions.push(position);
            }
            b"triangle" => self.triangle(element)?,
            b"model" if element.depth == 0 => {
                self.millimetres = match &*element.text("unit").unwrap_or_default().to_lowercase() {
                    "micron" => 1e-3,
                    "millimeter" | "millimetre" | "" => 1.0,
                    "centimeter" => 10.0,
                    "inch" => 25.4,
                    "foot" => 304.8,
                    "meter" => 1e3,
                    unit => refuse!("{} is not one of 3MF's units", quoted(unit)),
                };
            }
            b"object" => {
                let (id, index) =
                    (element.required("id")?, element.optional("pindex")?.unwrap_or(0));
                self.current =
                    (id, element.optional("pid")?.map(|group| Fill { group, indices: [index; 3] }));
                let object = Object { name: element.label("name"), ..Object::default() };
                if self.document.objects.insert(id, object).is_some() {
                    refuse!("two objects have the id {id}");
                }
            }
            b"component" | b"booleanshape" => {
                let reference = self.reference(element)?;
                self.object().components.push(reference);
            }
            b"item" => self.document.build.push(self.reference(element)?),
            b"beamlattice" | b"boolean" | b"displacementmesh" | b"levelset" | b"volumedata" => {
                let kind = String::from_utf8_lossy(element.name);
                let warning = format!(
                    "object {} has a <{kind}>, which pelure does not apply",
                    self.current.0
                );
                if self.document.warnings.last() != Some(&warning) {
                    self.document.warnings.push(warning);
                }
            }
            _ => self.document.properties.visit(element)?,
        }
        Ok(())
    }

    fn triangle(&mut self, element: &Element) -> Parsed<()> {
        let [a, b, c] = ["v1", "v2", "v3"].map(|name| element.required::<u32>(name));
        let (corners, default) = ([a?, b?, c?], self.current.1);
        let group = element.optional("pid")?.or(default.map(|it| it.group));
        let fill = match group.zip(element.optional("p1")?) {
            Some((group, first)) => {
                let [second, third] = ["p2", "p3"].map(|name| element.optional(name));
                Some(Fill {
                    group,
                    indices: [first, second?.unwrap_or(first), third?.unwrap_or(first)],
                })
            }
            None => default,
        };
        let object = self.object();
        if let Some(corner) = corners.iter().find(|&&it| it as usize >= object.positions.len()) {
            refuse!(
                "a triangle uses vertex {corner}, and its object has {}",
                object.positions.len()
            );
        }
        object.triangles.push(corners);
        object.fills.push(fill);
        Ok(())
    }

    fn reference(&self, element: &Element) -> Parsed<Reference> {
        let mut transform = match element.list::<f64>("transform")? {
            numbers if numbers.is_empty() => DAffine3::IDENTITY,
            numbers if numbers.len() == 12 && numbers.iter().all(|it| it.abs() < 1e15) => {
                DAffine3::from_cols_slice(&numbers)
            }
            _ => refuse!("a transform needs 12 finite numbers"),
        };
        transform.translation *= self.millimetres;
        let path = element.text("path").filter(|path| !path.is_empty()).map(String::from);
        Ok(Reference { object: element.required("objectid")?, path, transform })
    }
}
