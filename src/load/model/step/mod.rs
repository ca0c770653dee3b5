//! STEP: AP203, AP214 and AP242, in the clear text of ISO 10303-21.

mod appearance;
mod body;
mod compressed;
mod density;
mod encoding;
mod entity;
mod external;
mod geometry;
mod index;
mod parameters;
mod placement;
mod source;
mod strings;
mod structure;
mod style;
mod syntax;
mod tessellated;
mod topology;
mod twins;
mod units;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::{DAffine3, DQuat, DVec3};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use self::appearance::{Appearance, Appearances, Restyling};
use self::body::{Allowance, MeshedBody, Mesher};
pub(super) use self::compressed::is_step;
use self::entity::{File, Integrity};
use self::external::Reference;
use self::index::Index;
use self::structure::{Item, Product, Structure};
use self::style::{Override, Style, Styles};
use super::assembly::{Assembly, Body, Component, Placement, Submesh};
use super::context::{ReadContext, locate};
use super::{defaults, repair};
use crate::load::limits::MAX_STEP_FILE_DEPTH;
use crate::load::parse_error::{ParseError, Parsed, quoted, refuse};
use crate::scene::Part;
use crate::timing::timed;

pub(super) fn parse(bytes: &[u8], context: &mut ReadContext) -> Parsed<Vec<Part>> {
    let (path, color_space) = (context.path(), context.color_space);
    let mut reader = Reader {
        context,
        assembly: Assembly::default(),
        appearances: Appearances::default(),
        files: FxHashMap::default(),
        first_loss: None,
    };
    reader.files.insert(identity(path), None);
    let roots = reader.read(bytes, path, 0)?;
    let Reader { assembly, appearances, first_loss, .. } = reader;
    let mut parts =
        assembly.flatten(&roots, &|path, submesh| appearances.paint(path, submesh, color_space))?;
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

struct Reader<'a, 'b> {
    context: &'a mut ReadContext<'b>,
    assembly: Assembly,
    appearances: Appearances,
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
        let bytes = compressed::unpacked(bytes)?;
        let file = timed("parse STEP", || File::parse(&bytes))?;
        let index = Index::new(&file)?;
        let Structure { products, roots, mut warnings } = structure::read(&index)?;
        products
            .iter()
            .flat_map(|it| &it.items)
            .for_each(|it| self.context.note_unit(it.units.millimetres));
        let (styles, style_faults) = Styles::read(&index);
        warnings.extend(style_faults.first().map(|fault| format!("a colour is left out: {fault}")));
        warnings
            .extend(index.faults.iter().map(|fault| format!("an entity is passed over: {fault}")));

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
        if items.is_empty() && products.iter().all(|product| product.external.is_empty()) {
            file.first_fault().map_or(Ok(()), Err)?;
        }
        warnings.into_iter().for_each(|warning| self.warn(&origin, warning));

        let mesher = Mesher {
            styles: &styles,
            restyled: styles.overrides.iter().filter_map(|it| it.item).collect(),
            segments: self.context.segments,
            allowance: Allowance::new(bytes.len(), self.context.segments),
            finer_allowance: Allowance::new(bytes.len(), self.context.segments),
        };
        let meshed: Parsed<Vec<_>> = timed("mesh faces", || {
            items.par_iter().with_max_len(1).map(|item| mesher.mesh(item)).collect()
        });
        let mut body_of = FxHashMap::default();
        for (item, meshed) in items.iter().zip(meshed?) {
            let body = self.body(item, meshed, &origin)?;
            body_of.insert(item.entity.index, self.assembly.bodies.len());
            self.assembly.bodies.push(body);
        }
        for Override { path, item, style } in &styles.overrides {
            let path: Vec<u64> = path.iter().map(|&it| origin.key(it)).collect();
            self.appearances.restyle(Restyling {
                item: item.map(|it| origin.key(it)),
                style: *style,
                path,
            });
        }

        let mut components = Vec::new();
        for product in &products {
            let mut component = self.component(product, &components, &body_of, &origin)?;
            let style = styles.of(product.wholes.iter().copied());
            if style != Style::default() {
                let key = origin.key(product.wholes[0].index);
                component.key = Some(key);
                self.appearances.of_product.insert(key, style);
            }
            components.push(self.assembly.add(component));
        }
        if let Some(encoding) = file.decoder.guessed() {
            self.warn(
                &origin,
                format!("the file does not say how its names are encoded: {encoding} is a guess"),
            );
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
        if let Some(error) = meshed.excess_error {
            let (solid, percent) = (item.entity, 100.0 * error);
            let warning = format!(
                "{solid} cannot be meshed finely enough: its area or volume may be off by {percent:.1}%"
            );
            self.warn(origin, warning);
        }
        let mut body = Body { name: item.entity.get(0).name(), ..Body::default() };
        for group in meshed.groups {
            let items = [item.entity].into_iter().chain(tessellated::link(item.entity));
            self.appearances.of_submesh.push(Appearance {
                style: group.style,
                has_own_color: group.has_own_color,
                items: items.map(|it| origin.key(it.index)).collect(),
                faces: group.restyled.iter().map(|&it| origin.key(it)).collect(),
            });
            body.submeshes.push(Submesh {
                mesh: Arc::new(
                    repair::mended(group.mesh, self.context).map_err(|it| item.entity.blame(it))?,
                ),
                material: group.style.material(self.context.color_space),
                key: Some(self.appearances.of_submesh.len() - 1),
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
        let bodies = self.each_shape_once(product, body_of);
        let mut component = Component {
            name: product.name.clone(),
            bodies,
            density: product.density,
            ..Component::default()
        };
        for child in &product.children {
            let is_nameless = self.assembly.components[earlier[child.product]].name.is_empty();
            component.children.push(Placement {
                name: is_nameless.then(|| child.name.clone()),
                instance: (!child.name.is_empty()).then(|| child.name.as_str().into()),
                key: origin.key(child.entity.index),
                ..Placement::new(earlier[child.product], child.parent_from_child)
            });
        }
        if let Some(external) = self.external(product, origin)? {
            // The product is the other file's own, under the name that it has here.
            let name = std::mem::take(&mut component.name);
            component.children.push(Placement {
                name: (!name.is_empty()).then_some(name),
                ..Placement::new(external, DAffine3::IDENTITY)
            });
        }
        Ok(component)
    }

    /// A product's bodies, without exact ones that ready-made triangles stand for. Those triangles
    /// take their styles.
    fn each_shape_once(
        &mut self,
        product: &Product,
        body_of: &FxHashMap<u32, usize>,
    ) -> Vec<usize> {
        let (mut exact, mut ready, mut unlinked) = (vec![], vec![], vec![]);
        for Item { entity, .. } in &product.items {
            let Some(&body) = body_of.get(&entity.index) else { continue };
            if !tessellated::is_shape(*entity) {
                exact.push(body);
                continue;
            }
            ready.push(body);
            let is_linked = tessellated::link(*entity).is_some_and(|it| {
                let is_solid = !["FACE", "SHELL"].iter().any(|end| it.kind().ends_with(end));
                is_solid && !body_of.contains_key(&it.index)
            });
            unlinked.extend((!is_linked).then_some(body));
        }
        let bodies =
            |numbers: &[usize]| Vec::from_iter(numbers.iter().map(|&it| &self.assembly.bodies[it]));
        let twins = twins::find(&bodies(&exact), &bodies(&unlinked));
        let keys =
            |body: usize| self.assembly.bodies[body].submeshes.iter().filter_map(|it| it.key);
        let all = &mut self.appearances.of_submesh;
        for (&body, twins) in exact.iter().zip(&twins) {
            let Some(source) = keys(body).min_by_key(|&key| all[key].has_own_color) else {
                continue;
            };
            let (style, item) = (all[source].style, all[source].items[0]);
            for key in twins.iter().flat_map(|&twin| keys(unlinked[twin])) {
                // An exporter may hide one form so that only the other shows.
                all[key].style = all[key].style.over(Style { is_hidden: false, ..style });
                all[key].items.push(item);
            }
        }
        let single = exact.into_iter().zip(twins).filter(|it| it.1.is_empty());
        single.map(|it| it.0).chain(ready).collect()
    }

    /// The component that another file has for `product`. If none can be read, a warning says so.
    fn external(&mut self, product: &Product, origin: &Origin) -> Parsed<Option<usize>> {
        let Some(first) = product.external.first() else { return Ok(None) };
        let (disk, folder) = (self.context.disk, origin.path.parent().unwrap_or(Path::new("")));
        let mut readable = product.external.iter().filter(|it| it.is_readable());
        let found = readable
            .find_map(|it| Some((it, it.paths.iter().find_map(|path| disk.find(folder, path))?)));
        let Some((reference, path)) = found else {
            let fault = match locate(disk, folder, &first.name) {
                Err(fault) if first.is_readable() => fault,
                _ => ParseError::new(format!(
                    "pelure does not read the format that {} is in",
                    quoted(&product.name)
                )),
            };
            let fault = fault.within(format!("the part in {} is left out", quoted(&first.name)));
            self.warn(origin, fault.to_string());
            self.first_loss.get_or_insert_with(|| first.document.blame(fault));
            return Ok(None);
        };
        let component = self.file(reference, &path, origin.depth + 1);
        component.map(Some).map_err(|fault| {
            reference.document.blame(fault.in_other_file(&quoted(&reference.name)))
        })
    }

    fn file(&mut self, reference: &Reference, path: &Path, depth: usize) -> Parsed<usize> {
        match self.files.get(&identity(path)) {
            Some(Some(known)) => return Ok(*known),
            Some(None) => refuse!("the assembly is circular: this file contains itself"),
            None if depth > MAX_STEP_FILE_DEPTH => {
                refuse!("files are nested past the limit of {MAX_STEP_FILE_DEPTH} levels")
            }
            None => self.files.insert(identity(path), None),
        };
        let roots = if reference.is_step() {
            let bytes = self.context.read(path)?;
            self.read(&bytes, path, depth)?
        } else {
            self.other_format(path)?
        };
        let component = match &roots[..] {
            [only] if only.parent_from_child == DAffine3::IDENTITY => only.component,
            _ => self.assembly.add(Component { children: roots, ..Component::default() }),
        };
        self.files.insert(identity(path), Some(component));
        Ok(component)
    }

    /// A model that is not in STEP. One that has no unit is taken as it is.
    fn other_format(&mut self, path: &Path) -> Parsed<Vec<Placement>> {
        let model = self.context.model(path)?;
        let placed = model.format.unit.map_or(DAffine3::IDENTITY, |unit| {
            let scale = DVec3::splat(unit.millimetres());
            DAffine3::from_scale_rotation_translation(
                scale,
                DQuat::from_rotation_arc(model.format.up, DVec3::Z),
                DVec3::ZERO,
            )
        });
        let place = |Part { name, mesh, material, world_from_model, .. }| {
            let (bodies, submeshes) =
                (vec![self.assembly.bodies.len()], vec![Submesh { mesh, material, key: None }]);
            self.assembly.bodies.push(Body { name: String::new(), submeshes });
            Placement::new(
                self.assembly.add(Component { name, bodies, ..Component::default() }),
                placed * world_from_model,
            )
        };
        Ok(model.parts.into_iter().map(place).collect())
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn each_triangle_keeps_the_surface_that_it_lies_on_and_its_side() {
        let mut checked = 0;
        for mesh in crate::load("assets/pump.step").unwrap().scene.parts.iter().map(|it| &it.mesh) {
            let faces = || mesh.exact_faces.iter();
            assert!(
                faces().flat_map(|it| it.triangles.clone()).eq(0..mesh.triangle_count() as u32)
            );
            for (face, triangle) in
                faces().flat_map(|it| std::iter::repeat(it).zip(it.triangles.clone()))
            {
                let vertex = mesh.triangles()[triangle as usize][0] as usize;
                let position = mesh.positions[vertex] / face.scale;
                let Some(uv) = face.chart.surface.invert(position) else { continue };
                let [point, by_u, by_v] = face.chart.surface.at(uv);
                assert!(point.distance(position) < 1e-3, "{position}");
                let along = by_u.cross(by_v).dot(mesh.normals[vertex].as_dvec3());
                assert!(along.abs() < 1e-6 || (along > 0.0) == face.is_forward, "{position}");
                checked += 1;
            }
        }
        assert!(checked > 1000, "{checked}");
    }
}
