//! Which files hold the shapes of products that have none of their own.

use std::path::Path;

use rustc_hash::FxHashSet;

use super::entity::Entity;
use super::index::Index;
use crate::load::model::Format;

pub struct Reference<'a> {
    /// The file's name, for messages.
    pub name: String,
    /// The paths that it may be at, the likeliest first.
    pub paths: Vec<String>,
    pub document: Entity<'a>,
}

impl Reference<'_> {
    pub fn is_step(&self) -> bool {
        is_step(&self.name)
    }

    pub fn is_readable(&self) -> bool {
        self.is_step() || Format::by_extension(Path::new(&self.name)).is_some()
    }
}

fn is_step(name: &str) -> bool {
    let name = name.to_ascii_lowercase();
    [".stp", ".step", ".p21", ".stpz", ".stp.gz"].iter().any(|end| name.ends_with(end))
}

/// STEP files first, then others that can be read, then the rest.
pub fn references<'a>(
    index: &Index<'a>,
    product: Entity<'a>,
    representations: &[Entity<'a>],
) -> Vec<Reference<'a>> {
    let attached = [&[product], representations].concat();
    let documents = attached.iter().flat_map(|&it| index.documents.of(it));
    let with_files = |&document: &Entity<'a>| {
        let equivalents = index.equivalents.of(document).iter().take(16);
        equivalents.flat_map(|&it| index.documents.of(it)).copied().chain([document])
    };
    let mut all: Vec<Reference> =
        documents.flat_map(with_files).take(64).filter_map(|it| reference(index, it)).collect();
    all.sort_by_key(|it| (!it.is_step(), !it.is_readable()));
    all
}

fn reference<'a>(index: &Index<'a>, document: Entity<'a>) -> Option<Reference<'a>> {
    let own = [0, 1].map(|attribute| document.get(attribute).text());
    let mut paths = Vec::new();
    for location in index.locations.of(document).iter().take(16) {
        // The source is meant to be the folder, but some exporters put the file there.
        let (assigned, source) =
            (location.get(0).text(), location.follow(2).map(|it| it.get(0).text()));
        let source = source.unwrap_or_default();
        let name = if assigned.trim().is_empty() { &own[0] } else { &assigned };
        paths.extend(
            (!source.trim().is_empty() && !is_step(&source)).then(|| format!("{source}/{name}")),
        );
        paths.extend([assigned, source]);
    }
    paths.extend(own);
    let has_ending = |path: &str| {
        let ending = path.rsplit_once('.').map_or("", |it| it.1);
        (1..=10).contains(&ending.len())
            && ending.bytes().all(|it| it.is_ascii_alphanumeric() || it == b'_')
    };
    paths.iter_mut().for_each(|path| *path = path.trim().into());
    paths.retain(|path| has_ending(path));
    if paths.iter().any(|path| is_step(path)) {
        paths.retain(|path| is_step(path));
    } else if document.kind() != "DOCUMENT_FILE" {
        return None;
    }
    let name = paths.first()?.clone();
    // An assembly's files are often compressed after it was written.
    let compressed =
        Vec::from_iter(paths.iter().filter(|it| is_step(it)).map(|it| format!("{it}Z")));
    Some(Reference { name, paths: [paths, compressed].concat(), document })
}

/// The indices of the product definitions that stand for documents, not for parts.
pub fn document_products(index: &Index) -> FxHashSet<u32> {
    let equivalents: FxHashSet<u32> = index.equivalents.all().map(|it| it.index).collect();
    let is_document = |definition: &&Entity| {
        let version = definition.follow(2).ok();
        let mut holders = [Some(**definition), version, version.and_then(|it| it.follow(2).ok())]
            .into_iter()
            .flatten();
        holders.any(|it| equivalents.contains(&it.index))
            && index.shapes.of(**definition).is_empty()
            && index.usages.of(**definition).is_empty()
    };
    index.products.iter().filter(is_document).map(|it| it.index).collect()
}
