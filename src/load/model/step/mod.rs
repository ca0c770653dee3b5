//! STEP: AP203, AP214 and AP242, in the clear text of ISO 10303-21.

mod body;
mod entity;
mod geometry;
mod index;
mod placement;
mod strings;
mod structure;
mod style;
mod syntax;
mod tessellated;
mod topology;
mod units;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::DAffine3;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use self::body::{Allowance, MeshedBody, Mesher};
use self::entity::{Entity, File, Integrity};
use self::index::Index;
use self::structure::{Item, Product, Structure};
use self::style::{Override, Style, Styles};
use super::assembly::{Assembly, Body, Component, Placement, Submesh};
use super::context::{ReadContext, locate};
use super::{defaults, repair};
use crate::load::limits::MAX_STEP_FILE_DEPTH;
use crate::load::parse_error::{ParseError, Parsed, quoted, refuse};
use crate::load::text;
use crate::scene::{Bounds, ColorSpace, Material, Part};
use crate::timing::timed;

/// Among a submesh's keys, it says that a style for the whole body leaves its colour alone.
const OWN_COLOR: u64 = u64::MAX;

pub(super) fn is_step(bytes: &[u8]) -> bool {
    text::decode(&bytes[..bytes.len().min(64)]).trim_start().starts_with("ISO-10303-21")
}

pub(super) fn parse(bytes: &[u8], context: &mut ReadContext) -> Parsed<Vec<Part>> {
    let (path, color_space) = (context.path(), context.color_space);
    let mut reader = Reader {
        context,
        assembly: Assembly::default(),
        restylings: Restylings::default(),
        files: FxHashMap::default(),
        first_loss: None,
    };
    reader.files.insert(identity(path), None);
    let roots = reader.read(bytes, path, 0)?;
    let Reader { assembly, restylings, first_loss, .. } = reader;
    let mut parts = assembly
        .flatten(&roots, &|path, submesh| restylings.material(path, submesh, color_space))?;
    if parts.is_empty() {
        return Err(first_loss
            .unwrap_or_else(|| ParseError::new("the model is empty: it has no solids or faces")));
    }
    if parts.iter().all(|part| !part.visible) {
        parts.iter_mut().for_each(|part| part.visible = true);
    } else if let Some(hidden) = parts.iter().find(|part| !part.visible) {
        context.warn(format!(
            "the file marks some bodies as hidden, such as {}",
            quoted(&hidden.name)
        ));
    }
    defaults::reveal_if_invisible(&mut parts, context);
    Ok(parts)
}

fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

/// Styles for single placements, filed under the first placement that each needs.
#[derive(Default)]
struct Restylings(FxHashMap<u64, Vec<Restyling>>);

struct Restyling {
    path: Vec<u64>,
    item: Option<u64>,
    style: Style,
}

impl Restylings {
    fn material(
        &self,
        path: &[u64],
        Submesh { material, keys, .. }: &Submesh,
        color_space: ColorSpace,
    ) -> Material {
        let candidates = path.iter().filter_map(|key| self.0.get(key)).flatten();
        let mut applying: Vec<&Restyling> = candidates
            .filter(|it| {
                it.path.iter().all(|key| path.contains(key))
                    && it.item.is_none_or(|item| keys.contains(&item))
            })
            .collect();
        // The most particular is painted last.
        let is_for_face = |it: &Restyling| it.item.is_some() && it.item == keys.get(1).copied();
        applying.sort_by_key(|it| (is_for_face(it), it.path.len()));
        let mut material = material.clone();
        for restyling in applying {
            let color = restyling
                .style
                .color
                .filter(|_| is_for_face(restyling) || !keys.contains(&OWN_COLOR));
            Style { color, ..restyling.style }.paint(&mut material, color_space);
        }
        material
    }
}

struct Reader<'a, 'b> {
    context: &'a mut ReadContext<'b>,
    assembly: Assembly,
    restylings: Restylings,
    /// The component of each file that has been met; `None` while it is being read.
    files: FxHashMap<PathBuf, Option<usize>>,
    /// Why the first face or file that was left out was.
    first_loss: Option<ParseError>,
}

/// One of the files of an assembly.
struct Origin<'a> {
    path: &'a Path,
    depth: usize,
    /// Tells its entities from other files'.
    number: u64,
}

impl Origin<'_> {
    fn key(&self, index: u32) -> u64 {
        (self.number << 32) | u64::from(index)
    }

    fn name(&self) -> String {
        quoted(&self.path.file_name().unwrap_or_default().to_string_lossy())
    }
}

impl Reader<'_, '_> {
    fn read(&mut self, bytes: &[u8], path: &Path, depth: usize) -> Parsed<Vec<Placement>> {
        let origin = Origin { path, depth, number: self.files.len() as u64 };
        let text = text::decode(bytes);
        let file = timed("parse STEP", || File::parse(&text))?;
        let index = Index::new(&file)?;
        let Structure { products, roots, mut warnings } = structure::read(&index)?;
        let (styles, style_faults) = Styles::read(&index);
        warnings.extend(style_faults.first().map(|fault| format!("a colour is left out: {fault}")));

        let (mut integrity, mut seen) = (Integrity::new(&file), FxHashSet::default());
        let mut items: Vec<Item> = Vec::new();
        for product in &products {
            let links = product.items.iter().filter_map(|item| tessellated::link(item.entity));
            let replaced: FxHashSet<u32> = links.map(|it| it.index).collect();
            for item in &product.items {
                integrity.check(item.entity)?;
                if !replaced.contains(&item.entity.index) && seen.insert(item.entity.index) {
                    items.push(*item);
                }
            }
        }
        if let Some(solid) = index
            .solids
            .iter()
            .find(|&&it| !integrity.has_checked(it) && !index.construction.contains(&it.index))
        {
            warnings.push(format!("{solid} belongs to no product, and is not drawn"));
        }
        // Exporters leave references dangling where no shape needs them, which does no harm.
        if items.is_empty() && products.iter().all(|product| product.external.is_none()) {
            file.first_dangling().map_or(Ok(()), Err)?;
        }
        warnings.into_iter().for_each(|warning| self.warn(&origin, warning));

        let mesher = Mesher {
            styles: &styles,
            restyled: styles.overrides.iter().filter_map(|it| it.item).collect(),
            segments: self.context.segments,
            allowance: Allowance::new(bytes.len(), self.context.segments),
        };
        let meshed: Parsed<Vec<_>> = timed("mesh faces", || {
            items.par_iter().with_max_len(1).map(|item| mesher.mesh(item)).collect()
        });
        let mut body_of = FxHashMap::default();
        for (item, meshed) in items.iter().zip(meshed?) {
            let body = self.body(item, meshed, &origin)?;
            body_of.insert(item.entity.index, self.assembly.bodies.len());
            self.assembly.bodies.push(Body { is_hidden: styles.is_hidden(item.entity), ..body });
        }
        for Override { path, item, style } in &styles.overrides {
            let path: Vec<u64> = path.iter().map(|&it| origin.key(it)).collect();
            let restyling = Restyling { item: item.map(|it| origin.key(it)), style: *style, path };
            self.restylings.0.entry(restyling.path[0]).or_default().push(restyling);
        }

        let mut components = Vec::new();
        for product in &products {
            let component = self.component(product, &components, &body_of, &origin)?;
            components.push(self.assembly.add(component));
        }
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let root = |&root: &usize| Placement {
            name: products[root].name.is_empty().then(|| stem.to_string()),
            ..Placement::new(components[root], DAffine3::IDENTITY)
        };
        Ok(roots.iter().map(root).collect())
    }

    fn warn(&mut self, origin: &Origin, warning: String) {
        self.context.warn(if origin.depth == 0 {
            warning
        } else {
            format!("in {}: {warning}", origin.name())
        });
    }

    fn body(&mut self, item: &Item, meshed: MeshedBody, origin: &Origin) -> Parsed<Body> {
        for (face, fault) in meshed.failures {
            self.warn(
                origin,
                format!("face #{} of {} is left out: {fault}", face.id(), item.entity),
            );
            self.first_loss.get_or_insert_with(|| face.blame(fault.within("no face can be drawn")));
        }
        let mut body = Body { name: item.entity.get(0).name(), ..Body::default() };
        for group in meshed.groups {
            let sources =
                [item.entity.index].into_iter().chain(group.face).map(|it| origin.key(it));
            body.submeshes.push(Submesh {
                mesh: Arc::new(
                    repair::mended(group.mesh, self.context).map_err(|it| item.entity.blame(it))?,
                ),
                material: group.style.material(self.context.color_space),
                keys: sources.chain(group.has_own_color.then_some(OWN_COLOR)).collect(),
            });
        }
        Ok(body)
    }

    fn component(
        &mut self,
        product: &Product,
        earlier: &[usize],
        body_of: &FxHashMap<u32, usize>,
        origin: &Origin,
    ) -> Parsed<Component> {
        let bodies = |is_ready: bool| -> Vec<usize> {
            let items =
                product.items.iter().filter(|it| tessellated::is_shape(it.entity) == is_ready);
            items.filter_map(|item| body_of.get(&item.entity.index).copied()).collect()
        };
        let mut component = Component {
            name: product.name.clone(),
            bodies: self.each_shape_once(bodies(false), bodies(true)),
            children: vec![],
        };
        for child in &product.children {
            let is_nameless = self.assembly.components[earlier[child.product]].name.is_empty();
            component.children.push(Placement {
                name: is_nameless.then(|| child.name.clone()),
                key: origin.key(child.entity.index),
                ..Placement::new(earlier[child.product], child.parent_from_child)
            });
        }
        if let Some((name, document)) = &product.external
            && let Some(external) = self.external(name, *document, origin)?
        {
            // The product is the other file's own, under the name that it has here.
            let name = component.name;
            component = Component::default();
            component.children.push(Placement {
                name: (!name.is_empty()).then_some(name),
                ..Placement::new(external, DAffine3::IDENTITY)
            });
        }
        Ok(component)
    }

    /// Leaves out exact bodies that lie just where ready-made triangles do.
    fn each_shape_once(&self, mut exact: Vec<usize>, ready: Vec<usize>) -> Vec<usize> {
        let bounds = |bodies: &[usize]| {
            let submeshes = bodies.iter().flat_map(|&body| &self.assembly.bodies[body].submeshes);
            Bounds::of_points(submeshes.flat_map(|it| it.mesh.positions.iter().copied()))
        };
        let coincide = |a: Option<Bounds>, b: Option<Bounds>| {
            a.zip(b).is_some_and(|(a, b)| {
                a.min.distance(b.min).max(a.max.distance(b.max)) < 0.03 * a.size().length()
            })
        };
        if !ready.is_empty() && !exact.is_empty() {
            let (is_all_twice, each) = (
                coincide(bounds(&exact), bounds(&ready)),
                Vec::from_iter(ready.iter().map(|&it| bounds(&[it]))),
            );
            exact.retain(|&body| {
                let own = bounds(&[body]);
                !is_all_twice && !each.iter().any(|&other| coincide(own, other))
            });
        }
        [exact, ready].concat()
    }

    /// The component in another file; `None`, with a warning, if the file is not there.
    fn external(&mut self, name: &str, document: Entity, origin: &Origin) -> Parsed<Option<usize>> {
        let path =
            match locate(self.context.disk, origin.path.parent().unwrap_or(Path::new("")), name) {
                Ok(path) => path,
                Err(fault) => {
                    let fault = fault.within(format!("the part in {} is left out", quoted(name)));
                    self.warn(origin, fault.to_string());
                    self.first_loss.get_or_insert_with(|| document.blame(fault));
                    return Ok(None);
                }
            };
        let read = |reader: &mut Self| {
            match reader.files.get(&identity(&path)) {
                Some(Some(known)) => return Ok(*known),
                Some(None) => refuse!("the assembly is circular: this file contains itself"),
                None if origin.depth >= MAX_STEP_FILE_DEPTH => {
                    refuse!("files are nested past the limit of {MAX_STEP_FILE_DEPTH} levels")
                }
                None => reader.files.insert(identity(&path), None),
            };
            let bytes = reader.context.read(&path)?;
            let roots = reader.read(&bytes, &path, origin.depth + 1)?;
            let component = match &roots[..] {
                [only] => only.component,
                _ => reader.assembly.add(Component { children: roots, ..Component::default() }),
            };
            reader.files.insert(identity(&path), Some(component));
            Ok(component)
        };
        read(self).map(Some).map_err(|fault| document.blame(fault.in_other_file(&quoted(name))))
    }
}
