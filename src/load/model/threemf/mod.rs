//! 3MF, with its materials and production extensions, and slicers' projects.

mod document;
mod layers;
mod mesh;
mod paint;
mod properties;
mod slicer;
mod xml;

use glam::DAffine3;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use self::document::{Document, Object, Reference};
use self::mesh::Mesher;
use self::slicer::{Project, Role, Settings};
use super::archive::{Archive, folded};
use super::assembly::{Assembly, Body, Component, Placement, Submesh};
use super::context::ReadContext;
use super::defaults;
use crate::load::limits::MAX_ASSEMBLY_DEPTH;
use crate::load::parse_error::{ParseError, Parsed, quoted, refuse};
use crate::scene::{Material, Part};

/// By folded name.
type Documents = FxHashMap<String, Document>;

pub(super) fn is_3mf(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK") && Archive::open(bytes).and_then(|mut it| root_name(&mut it)).is_ok()
}

pub(super) fn parse(bytes: &[u8], context: &mut ReadContext) -> Parsed<Vec<Part>> {
    let mut archive = match Archive::open(bytes) {
        Err(_) if !bytes.starts_with(b"PK") => {
            refuse!("this is not a 3MF file: it is not a ZIP archive")
        }
        archive => archive?,
    };
    let root = root_name(&mut archive)?;
    let mut documents = read_documents(&mut archive, &root)?;
    documents.values().for_each(|it| context.note_unit(it.unit));
    let (root, mut settings) = (folded(&root), Settings::read(&mut archive, context)?);
    if let Some(objects) = documents.get_mut(&root).map(|it| &mut it.objects) {
        // PrusaSlicer 3 files paint under the volume that holds the mesh.
        for (volume, paint) in settings.paint.drain(..) {
            let mesh = objects
                .get(&volume)
                .and_then(|it| it.components.first())
                .map_or(volume, |it| it.object);
            objects.entry(mesh).and_modify(|it| it.paint = paint);
        }
    }
    let mut reader = Reader {
        mesher: Mesher {
            archive,
            context,
            settings: &settings,
            images: FxHashMap::default(),
            blended: FxHashMap::default(),
            texels: 0,
        },
        documents: &documents,
        root: &root,
        settings: &settings,
        assembly: Assembly::default(),
        known: FxHashMap::default(),
    };
    let (roots, assembly) = (reader.build()?, reader.assembly);
    let mut warnings: Vec<&String> = documents.values().flat_map(|it| &it.warnings).collect();
    warnings.sort();
    warnings.into_iter().for_each(|warning| context.warn(warning));
    // The keys of placements and of submeshes are filaments.
    let paint = |path: &[u64], Submesh { material, key, .. }: &Submesh| {
        let placed = path.iter().rev().map(|&key| key as usize).find(|&it| it > 0);
        let color =
            key.and_then(|own| settings.color(if own > 0 { own } else { placed.unwrap_or(1) }));
        let color = color.map_or(material.color, |it| context.color_space.decode_color(it));
        (Material { color, ..material.clone() }, true)
    };
    let mut parts = assembly.flatten(&roots, &paint)?;
    defaults::reveal_if_invisible(&mut parts, context);
    Ok(parts)
}

/// The name of the model that says what to build.
fn root_name(archive: &mut Archive) -> Parsed<String> {
    const RELATIONSHIPS: &str = "_rels/.rels";
    let mut root = None;
    if archive.has(RELATIONSHIPS) {
        xml::read(&archive.read(RELATIONSHIPS)?, RELATIONSHIPS, |element| {
            if element.text("Type").is_some_and(|kind| kind.ends_with("/3dmodel")) && root.is_none()
            {
                root = element.text("Target").map(String::from);
            }
            Ok(true)
        })?;
    }
    let usual = || Some("3D/3dmodel.model".to_owned()).filter(|name| archive.has(name));
    root.or_else(usual)
        .ok_or_else(|| ParseError::new("this is not a 3MF file: the archive holds no 3D model"))
}

/// An object with no name is called this, and its id.
const UNNAMED: &str = "object ";

/// The root model, and all that it names.
fn read_documents(archive: &mut Archive, root: &str) -> Parsed<Documents> {
    let (mut documents, mut names) = (Documents::default(), vec![root.to_owned()]);
    let mut seen = FxHashSet::from_iter([folded(root)]);
    while !names.is_empty() {
        let texts: Vec<Vec<u8>> =
            names.iter().map(|name| archive.read(name)).collect::<Parsed<_>>()?;
        let parsed = names
            .par_iter()
            .zip(texts)
            .map(|(name, text)| (folded(name), Document::parse(&text, name, name == root)));
        let parsed: Vec<_> = parsed.collect();
        names.clear();
        for (name, document) in parsed {
            let document = document?;
            let paths = document.references().filter_map(|it| it.path.clone());
            names.extend(paths.filter(|path| seen.insert(folded(path))));
            documents.insert(name, document);
        }
    }
    Ok(documents)
}

struct Reader<'a, 'b> {
    mesher: Mesher<'a, 'b>,
    documents: &'a Documents,
    root: &'a str,
    settings: &'a Settings,
    assembly: Assembly,
    /// Each object's component; `None` while it is being read.
    known: FxHashMap<(String, u32), Option<usize>>,
}

impl Reader<'_, '_> {
    /// The items that are printed, each on its plate.
    fn build(&mut self) -> Parsed<Vec<Placement>> {
        let (root, settings) = (self.root, self.settings);
        let build = &self.documents[root].build;
        let role = |(index, item): (usize, &Reference)| {
            let is_printable = item.is_printable && !settings.unprintable.contains(&index);
            self.role(item, root).or((!is_printable).then_some("marked as not printable"))
        };
        let mut roles: Vec<Option<Role>> = build.iter().enumerate().map(role).collect();
        if !roles.is_empty() && roles.iter().all(Option::is_some) {
            self.mesher.context.warn("no item is to be printed as a solid, so all are drawn");
            roles.fill(None);
        }
        let on_plates = settings.plates.iter().enumerate();
        let plate_of: FxHashMap<_, _> = on_plates
            .flat_map(|(plate, it)| it.items.iter().map(move |&item| (item, plate)))
            .collect();
        let mut plates = Vec::from_iter(
            settings
                .plates
                .iter()
                .map(|it| Component { name: it.name.clone(), ..Component::default() }),
        );
        let (mut loose, mut counts) = (Vec::new(), FxHashMap::<u32, usize>::default());
        for (item, role) in build.iter().zip(roles) {
            let nth = *counts.entry(item.object).and_modify(|it| *it += 1).or_default();
            if let Some(role) = role {
                let name = quoted(&self.name(item, root));
                self.mesher.context.warn(format!("{name} is {role}, and is not drawn"));
                continue;
            }
            let mut placement = self.place(item, root, 0)?;
            if build.len() == 1
                && self.assembly.components[placement.component].name.starts_with(UNNAMED)
            {
                placement.name = Some(self.mesher.context.stem());
            }
            plate_of
                .get(&(item.object, nth))
                .map_or(&mut loose, |&it| &mut plates[it].children)
                .push(placement);
        }
        let group = |plate| Placement {
            key: 0,
            ..Placement::new(self.assembly.add(plate), DAffine3::IDENTITY)
        };
        Ok(plates.into_iter().map(group).chain(loose).collect())
    }

    fn object(&self, reference: &Reference, from: &str) -> Option<&Object> {
        let path = reference.path.as_deref().map_or_else(|| from.into(), folded);
        self.documents[&path].objects.get(&reference.object)
    }

    /// What all that a reference places is, unless some of it is solid.
    fn role(&self, reference: &Reference, from: &str) -> Option<Role> {
        let is_whole = |it: &&Object| {
            it.own_mesh.is_none() && (it.triangles.is_empty() || it.components.is_empty())
        };
        reference.role.or_else(|| self.object(reference, from).filter(is_whole)?.role)
    }

    fn name(&self, reference: &Reference, from: &str) -> String {
        let is_root =
            reference.path.as_deref().map_or(from == self.root, |it| folded(it) == self.root);
        let given =
            self.settings.projects.get(&reference.object).filter(|_| is_root).map(|it| &it.name);
        let mut names = given.into_iter().chain(self.object(reference, from).map(|it| &it.name));
        names
            .find(|it| !it.is_empty())
            .cloned()
            .unwrap_or_else(|| format!("{UNNAMED}{}", reference.object))
    }

    /// `from` is the folded name of the model that has the reference.
    fn place(&mut self, reference: &Reference, from: &str, depth: usize) -> Parsed<Placement> {
        let (path, id) =
            (reference.path.as_deref().map_or_else(|| from.into(), folded), reference.object);
        let (document, key) = (&self.documents[&path], (path.clone(), id));
        let place = || format!("object {id} in {}", quoted(&path));
        let Some(object) = document.objects.get(&id) else {
            refuse!("{} is placed, but is not in the file", place())
        };
        let plain = Project::default();
        let project =
            self.settings.projects.get(&id).filter(|_| path == self.root).unwrap_or(&plain);
        let component = match self.known.get(&key) {
            Some(Some(known)) => *known,
            Some(None) => refuse!("the assembly is circular: {} contains itself", place()),
            None if depth > MAX_ASSEMBLY_DEPTH => {
                refuse!("{} is past the limit of {MAX_ASSEMBLY_DEPTH} levels", place())
            }
            None => {
                self.known.insert(key.clone(), None);
                let name = self.name(reference, from);
                let bodies = self
                    .bodies(document, object, project, &name)
                    .map_err(|it| it.within(place()))?;
                let children = self.children(object, project, &name, &path, depth)?;
                let component =
                    self.add(Component { name, bodies, children, ..Component::default() }, project);
                self.known.insert(key, Some(component));
                component
            }
        };
        Ok(Placement {
            key: project.filament as u64,
            ..Placement::new(component, reference.transform)
        })
    }

    /// A slicer wraps each mesh in an object of its own, which need not be a level of the tree.
    fn add(&mut self, mut component: Component, project: &Project) -> usize {
        if let [only] = &mut component.children[..]
            && project.is_wrapper
        {
            let name = Some(std::mem::take(&mut component.name));
            // The name goes to the first level below that has one.
            let inner = &self.assembly.components[only.component];
            if let ([mesh], true) =
                (&inner.children[..], inner.name.is_empty() && inner.bodies.is_empty())
            {
                let key = if only.key > 0 { only.key } else { mesh.key };
                *only = Placement {
                    key,
                    ..Placement::new(
                        mesh.component,
                        only.parent_from_child * mesh.parent_from_child,
                    )
                };
            }
            only.name = name;
        }
        self.assembly.add(component)
    }

    fn is_solid(&mut self, role: Option<Role>, name: &str, object: &str) -> bool {
        if let Some(role) = role {
            let (name, object) = (quoted(name), quoted(object));
            self.mesher.context.warn(format!("{name} of {object} is {role}, and is not drawn"));
        }
        role.is_none()
    }

    fn bodies(
        &mut self,
        document: &Document,
        object: &Object,
        project: &Project,
        name: &str,
    ) -> Parsed<Vec<usize>> {
        let (mut runs, mut end, count) = (Vec::new(), 0, object.triangles.len());
        for volume in project.volumes.iter().filter(|it| !it.triangles.is_empty()) {
            if volume.triangles.start < end || volume.triangles.end > count {
                self.mesher.context.warn(format!(
                    "the slicer's volume {} is passed over: it has triangles that are another's, or are not there",
                    quoted(&volume.name)
                ));
                continue;
            }
            runs.push((end..volume.triangles.start, "", 0));
            if self.is_solid(volume.role, &volume.name, name) {
                runs.push((volume.triangles.clone(), &volume.name, volume.filament));
            }
            end = volume.triangles.end;
        }
        let (first, mut whole) =
            (self.assembly.bodies.len(), project.volumes.iter().filter(|it| it.object.is_some()));
        let own_role = object.role.filter(|_| !object.components.is_empty());
        let is_solid = count == 0
            || self.is_solid(own_role, "mesh", name)
                && whole.all(|it| self.is_solid(it.role, &it.name, name));
        runs.extend(is_solid.then_some((end..count, "", 0)));
        for (triangles, name, filament) in runs.into_iter().filter(|run| !run.0.is_empty()) {
            let submeshes = self.mesher.submeshes(document, object, triangles, filament)?;
            self.assembly.bodies.push(Body { name: name.into(), submeshes });
        }
        Ok((first..self.assembly.bodies.len()).collect())
    }

    fn children(
        &mut self,
        object: &Object,
        project: &Project,
        name: &str,
        path: &str,
        depth: usize,
    ) -> Parsed<Vec<Placement>> {
        let by_id: FxHashMap<_, _> = project.volumes.iter().map(|it| (it.object, it)).collect();
        let mut children = Vec::new();
        for (index, reference) in object.components.iter().enumerate() {
            // One mesh may serve as two volumes, which only their order tells apart.
            let volume =
                project.volumes.get(index).filter(|it| it.object == Some(reference.object));
            let volume = volume.or_else(|| by_id.get(&Some(reference.object)).copied());
            let given = volume.map(|it| it.name.clone()).filter(|it| !it.is_empty());
            let own = object.role.filter(|_| object.own_mesh == Some(reference.object));
            let role = volume.map_or_else(|| own.or(self.role(reference, path)), |it| it.role);
            if self.is_solid(
                role,
                &given.clone().unwrap_or_else(|| self.name(reference, path)),
                name,
            ) {
                let placement = self.place(reference, path, depth + 1)?;
                let key = volume
                    .map(|it| it.filament as u64)
                    .filter(|&it| it > 0)
                    .unwrap_or(placement.key);
                children.push(Placement { name: given, key, ..placement });
            }
        }
        Ok(children)
    }
}
