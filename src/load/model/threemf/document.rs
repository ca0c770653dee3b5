//! One model part of the archive: its objects, its properties and its build.

use glam::{DAffine3, DVec3};
use rustc_hash::FxHashMap;

use super::properties::Properties;
use super::slicer::{self, Role};
use super::xml::{self, Element};
use crate::load::limits::MAX_WARNINGS;
use crate::load::model::repair;
use crate::load::parse_error::{Parsed, quoted, refuse};
use crate::scene::validate::is_usable;

#[derive(Default)]
pub struct Document {
    pub objects: FxHashMap<u32, Object>,
    pub properties: Properties,
    pub build: Vec<Reference>,
    /// Its unit of length, in millimetres.
    pub unit: f64,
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
    /// By triangle, what a slicer has painted on it.
    pub paint: FxHashMap<usize, String>,
    /// What it is, unless it is a solid.
    pub role: Option<Role>,
    /// Cura keeps the mesh of an object that has children as one of them.
    pub own_mesh: Option<u32>,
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
    pub is_printable: bool,
    pub role: Option<Role>,
}

struct Reader {
    document: Document,
    millimetres: f64,
    /// The object being read, and the properties of those of its triangles that have none.
    current: (u32, Option<Fill>),
    /// Only the root model's build counts.
    is_root: bool,
    /// The name of the open element of the model.
    section: Vec<u8>,
}

/// Extensions that pelure follows, warns of, or can draw a model without.
const KNOWN_EXTENSIONS: &str = "/3dmanufacturing/";

impl Document {
    pub fn parse(bytes: &[u8], part: &str, is_root: bool) -> Parsed<Self> {
        let mut reader = Reader {
            document: Self::default(),
            millimetres: 1.0,
            current: (0, None),
            is_root,
            section: vec![],
        };
        xml::read(bytes, part, |element| reader.visit(element))?;
        Ok(Self { unit: reader.millimetres, ..reader.document })
    }

    pub fn references(&self) -> impl Iterator<Item = &Reference> {
        self.objects.values().flat_map(|object| &object.components).chain(&self.build)
    }
}

impl Reader {
    fn object(&mut self) -> &mut Object {
        self.document.objects.entry(self.current.0).or_default()
    }

    fn warn(&mut self, warning: String) {
        let warnings = &mut self.document.warnings;
        if warnings.len() <= MAX_WARNINGS && !warnings.contains(&warning) {
            warnings.push(warning);
        }
    }

    /// A fault in a property costs its colour, and no more.
    fn or_warn<T: Default>(&mut self, outcome: Parsed<T>) -> T {
        outcome.unwrap_or_else(|fault| {
            self.warn(format!("a colour is left out: {fault}"));
            T::default()
        })
    }

    /// Gives whether what the element holds matters.
    fn visit(&mut self, element: &Element) -> Parsed<bool> {
        if element.depth == 1 {
            self.section = element.name.into();
        }
        let extension = element.namespace.split_once(KNOWN_EXTENSIONS).map(|it| it.1);
        match extension.and_then(|it| it.split('/').next()) {
            _ if self.section == b"build" && !self.is_root => return Ok(false),
            None if element.namespace.is_empty() => self.core(element)?,
            Some("core" | "2013" | "displacement") => self.core(element)?,
            None if element.namespace.contains("/cura/") => self.metadata(element),
            None | Some("slice") => return Ok(false),
            Some(_) => self.extension(element)?,
        }
        Ok(true)
    }

    fn core(&mut self, element: &Element) -> Parsed<()> {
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
                for prefix in element.list::<String>("requiredextensions")? {
                    let uri = element.uri(&prefix);
                    if !uri.is_empty() && !uri.contains(KNOWN_EXTENSIONS) {
                        self.warn(format!(
                            "it needs the extension {}, which pelure does not apply",
                            quoted(&uri)
                        ));
                    }
                }
            }
            b"object" => {
                let (id, fill) = (element.required("id")?, object_fill(element));
                self.current = (id, self.or_warn(fill));
                let role = (element.label("type") == "other").then_some("no part of the build");
                let object = Object { name: element.label("name"), role, ..Object::default() };
                if self.document.objects.insert(id, object).is_some() {
                    refuse!("two objects have the id {id}");
                }
            }
            b"component" => self.component(element)?,
            b"item" => self.document.build.push(self.reference(element)?),
            b"metadata" | b"setting" => self.metadata(element),
            _ => self.extension(element)?,
        }
        Ok(())
    }

    fn component(&mut self, element: &Element) -> Parsed<()> {
        let reference = self.reference(element)?;
        self.object().components.push(reference);
        Ok(())
    }

    fn metadata(&mut self, element: &Element) {
        let (name, value) = (element.label("name") + &element.label("key"), element.content.trim());
        let is_marked_up =
            value.contains('<') && !value.contains("<![CDATA[") && !value.contains("<!--");
        if is_marked_up || !value.contains('<') && quick_xml::escape::unescape(value).is_err() {
            self.warn(format!(
                "the metadata {} is not well-formed XML, and is passed over",
                quoted(&name)
            ));
        }
        let key = name.trim_start_matches("cura:");
        let role = slicer::cura_role(key).filter(|_| value.eq_ignore_ascii_case("true"));
        match (&self.section[..], self.document.build.last_mut()) {
            (b"build", Some(item)) => item.role = role.or(item.role),
            (b"resources", _) if role.is_some() => self.object().role = role,
            (b"resources", _) if key == "mesh_node_objectid" => {
                self.object().own_mesh = value.parse().ok()
            }
            _ => {}
        }
    }

    fn extension(&mut self, element: &Element) -> Parsed<()> {
        match element.name {
            b"booleanshape" => self.component(element)?,
            b"beamlattice" | b"boolean" | b"displacementmesh" | b"levelset" | b"volumedata" => {
                let kind = String::from_utf8_lossy(element.name);
                let warning = format!(
                    "object {} has a <{kind}>, which pelure does not apply",
                    self.current.0
                );
                self.warn(warning);
            }
            _ => {
                let outcome = self.document.properties.visit(element);
                self.or_warn(outcome.map_err(|it| {
                    it.within(format!("<{}>", String::from_utf8_lossy(element.name)))
                }));
            }
        }
        Ok(())
    }

    fn triangle(&mut self, element: &Element) -> Parsed<()> {
        let [a, b, c] = ["v1", "v2", "v3"].map(|name| element.required::<u32>(name));
        let (corners, fill) = ([a?, b?, c?], self.or_warn(triangle_fill(element, self.current.1)));
        let object = self.object();
        if let Some(corner) = corners.iter().find(|&&it| it as usize >= object.positions.len()) {
            refuse!(
                "a triangle uses vertex {corner}, and its object has {}",
                object.positions.len()
            );
        }
        let paint =
            element.text("paint_color").or_else(|| element.prefixed("slic3r", "mmu_segmentation"));
        object.paint.extend(
            paint.filter(|it| !it.is_empty()).map(|it| (object.triangles.len(), it.into())),
        );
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
        let path = element
            .prefixed("/production/", "path")
            .filter(|path| !path.is_empty())
            .map(String::from);
        let is_printable = !matches!(&*element.label("printable"), "0" | "false");
        Ok(Reference {
            object: element.required("objectid")?,
            path,
            transform,
            is_printable,
            role: None,
        })
    }
}

fn object_fill(object: &Element) -> Parsed<Option<Fill>> {
    let indices = [object.optional("pindex")?.unwrap_or(0); 3];
    Ok(object.optional("pid")?.map(|group| Fill { group, indices }))
}

fn triangle_fill(triangle: &Element, default: Option<Fill>) -> Parsed<Option<Fill>> {
    let group = triangle.optional("pid")?.or(default.map(|it| it.group));
    let Some((group, first)) = group.zip(triangle.optional("p1")?) else { return Ok(default) };
    // The first property covers the triangle unless both of the others are given.
    let others = triangle.optional("p2")?.zip(triangle.optional("p3")?);
    Ok(Some(Fill { group, indices: others.map_or([first; 3], |(b, c)| [first, b, c]) }))
}
