//! 3MF, with its materials and production extensions, and slicers' projects.

mod document;
mod mesh;
mod package;
mod properties;
mod slicer;
mod xml;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use self::document::{Document, Object, Reference};
use self::mesh::Mesher;
use self::package::{Package, folded};
use self::slicer::{Project, Projects, Volume};
use super::assembly::{Assembly, Body, Component, Placement};
use super::context::ReadContext;
use super::defaults;
use crate::load::limits::MAX_ASSEMBLY_DEPTH;
use crate::load::parse_error::{Parsed, quoted, refuse};
use crate::scene::Part;

/// By folded name.
type Documents = FxHashMap<String, Document>;

pub(super) fn is_3mf(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK") && Package::open(bytes).and_then(|mut it| it.root()).is_ok()
}

pub(super) fn parse(bytes: &[u8], context: &mut ReadContext) -> Parsed<Vec<Part>> {
    let mut package = Package::open(bytes)?;
    let root = package.root()?;
    let documents = read_documents(&mut package, &root)?;
    let (root, projects, stem) = (folded(&root), slicer::read(&mut package)?, context.stem());
    let mut reader = Reader {
        mesher: Mesher { package, context, textures: FxHashMap::default(), texels: 0 },
        documents: &documents,
        root: &root,
        projects: &projects,
        assembly: Assembly::default(),
        known: FxHashMap::default(),
    };
    let build = documents[&root].build.iter().map(|item| reader.place(item, &root, 0));
    let mut roots: Vec<Placement> = build.collect::<Parsed<_>>()?;
    let assembly = reader.assembly;
    if let [only] = &mut roots[..]
        && assembly.components[only.component].name.starts_with(UNNAMED)
    {
        only.name = Some(stem);
    }
    let mut warnings: Vec<&String> = documents.values().flat_map(|it| &it.warnings).collect();
    warnings.sort();
    warnings.into_iter().for_each(|warning| context.warn(warning));
    let mut parts = assembly.flatten(&roots, &|_, submesh| submesh.material.clone())?;
    defaults::reveal_if_invisible(&mut parts, context);
    Ok(parts)
}

/// An object with no name is called this, and its id.
const UNNAMED: &str = "object ";

/// The root model, and all that it names.
fn read_documents(package: &mut Package, root: &str) -> Parsed<Documents> {
    let (mut documents, mut names) = (Documents::default(), vec![root.to_owned()]);
    let mut seen = FxHashSet::from_iter([folded(root)]);
    while !names.is_empty() {
        let texts: Vec<Vec<u8>> =
            names.iter().map(|name| package.read(name)).collect::<Parsed<_>>()?;
        let parsed = names
            .par_iter()
            .zip(texts)
            .map(|(name, text)| (folded(name), Document::parse(&text, name)));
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
    projects: &'a Projects,
    assembly: Assembly,
    /// Each object's component; `None` while it is being read.
    known: FxHashMap<(String, u32), Option<usize>>,
}

impl Reader<'_, '_> {
    /// `from` is the folded name of the model that has the reference.
    fn place(&mut self, reference: &Reference, from: &str, depth: usize) -> Parsed<Placement> {
        let (path, id) =
            (reference.path.as_deref().map_or_else(|| from.into(), folded), reference.object);
        let (document, key) = (&self.documents[&path], (path.clone(), id));
        let place = || format!("object {id} in {}", quoted(&path));
        let Some(object) = document.objects.get(&id) else {
            refuse!("{} is placed, but is not in the file", place())
        };
        let component = match self.known.get(&key) {
            Some(Some(known)) => *known,
            Some(None) => refuse!("the assembly is circular: {} contains itself", place()),
            None if depth > MAX_ASSEMBLY_DEPTH => {
                refuse!("{} is past the limit of {MAX_ASSEMBLY_DEPTH} levels", place())
            }
            None => {
                self.known.insert(key.clone(), None);
                let (plain, is_root) = (Project::default(), path == self.root);
                let project = self.projects.get(&id).filter(|_| is_root).unwrap_or(&plain);
                let name = [&project.name, &object.name].into_iter().find(|name| !name.is_empty());
                let name = name.cloned().unwrap_or_else(|| format!("{UNNAMED}{id}"));
                let bodies = self
                    .bodies(document, object, project, &name)
                    .map_err(|it| it.within(place()))?;
                let children = self.children(object, project, &name, &path, depth)?;
                let component = self.add(Component { name, bodies, children }, project);
                self.known.insert(key, Some(component));
                component
            }
        };
        Ok(Placement::new(component, reference.transform))
    }

    /// A slicer wraps each mesh in an object of its own, which need not be a level of the tree.
    fn add(&mut self, mut component: Component, project: &Project) -> usize {
        if let [only] = &mut component.children[..]
            && !project.volumes.is_empty()
        {
            only.name = Some(std::mem::take(&mut component.name));
        }
        self.assembly.add(component)
    }

    fn is_solid(&mut self, volume: &Volume, object: &str) -> bool {
        if let Some(role) = volume.role {
            let (name, object) = (quoted(&volume.name), quoted(object));
            self.mesher
                .context
                .warn(format!("{name} of {object} is {role} for the slicer, and is not drawn"));
        }
        volume.role.is_none()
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
                refuse!(
                    "the slicer's volume {} has triangles that are another's, or are not there",
                    quoted(&volume.name)
                );
            }
            runs.push((end..volume.triangles.start, ""));
            if self.is_solid(volume, name) {
                runs.push((volume.triangles.clone(), &volume.name));
            }
            end = volume.triangles.end;
        }
        let (first, whole) = (self.assembly.bodies.len(), &project.volumes);
        let is_solid = count == 0
            || whole.iter().filter(|it| it.object.is_some()).all(|it| self.is_solid(it, name));
        runs.extend(is_solid.then_some((end..count, "")));
        for (triangles, name) in runs.into_iter().filter(|run| !run.0.is_empty()) {
            let submeshes = self.mesher.submeshes(document, object, triangles)?;
            self.assembly.bodies.push(Body { name: name.into(), submeshes, is_hidden: false });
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
            if volume.is_none_or(|volume| self.is_solid(volume, name)) {
                let name = volume.map(|it| it.name.clone()).filter(|it| !it.is_empty());
                children.push(Placement { name, ..self.place(reference, path, depth + 1)? });
            }
        }
        Ok(children)
    }
}
