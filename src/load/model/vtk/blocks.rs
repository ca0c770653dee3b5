//! A multi-block file: a tree whose leaves name other files.

use super::document::{Document, Element};
use crate::load::limits::{VTK_BLOCK_READS, check_counts};
use crate::load::model::context::{ReadContext, locate};
use crate::load::parse_error::{Parsed, quoted, refuse};
use crate::scene::Part;
use crate::scene::tree::Lineage;

pub fn root<'a>(document: &'a Document) -> Option<&'a Element<'a>> {
    const KINDS: [&str; 3] =
        ["vtkMultiBlockDataSet", "vtkPartitionedDataSetCollection", "vtkPartitionedDataSet"];
    KINDS.iter().find_map(|kind| document.root.child(kind))
}

pub fn read(root: &Element, context: &mut ReadContext) -> Parsed<Vec<Part>> {
    let mut reader = Reader { context, path: vec![], nodes: 0, primitives: 0, parts: vec![] };
    reader.add_children(root)?;
    Ok(reader.parts)
}

struct Reader<'a, 'b> {
    context: &'a mut ReadContext<'b>,
    /// The name and the number of each open group.
    path: Vec<(String, u32)>,
    nodes: u32,
    primitives: u64,
    parts: Vec<Part>,
}

impl Reader<'_, '_> {
    fn add_children(&mut self, group: &Element) -> Parsed<()> {
        for (index, child) in group.children.iter().enumerate() {
            let name = child.label("name").unwrap_or_else(|| format!("block {index}"));
            self.nodes += 1;
            self.path.push((name, self.nodes));
            match child.attribute("file").filter(|it| !it.is_empty()) {
                Some(file) => self.add_file(file).map_err(|it| it.in_other_file(&quoted(file)))?,
                None => self.add_children(child)?,
            }
            self.path.pop();
        }
        Ok(())
    }

    fn add_file(&mut self, written: &str) -> Parsed<()> {
        let path = locate(self.context.disk, self.context.folder(), written)?;
        if self.context.files.iter().rev().take(1000).filter(|it| **it == path).count()
            >= VTK_BLOCK_READS
        {
            refuse!("more than {VTK_BLOCK_READS} blocks name this one file");
        }
        let Some(((name, _), groups)) = self.path.split_last() else { return Ok(()) };
        let bytes = self.context.read(&path)?;
        for part in super::read(&bytes, name, self.context, false)? {
            self.primitives += part.mesh.primitives.count() as u64;
            // A data set has up to two bodies.
            let body = u32::MAX - 2 * self.nodes - part.lineage.nodes[0];
            let lineage = Lineage::of(groups.iter().map(|it| it.1).chain([body]));
            let groups = groups.iter().map(|it| it.0.clone()).collect();
            self.parts.push(Part { groups, lineage, ..part });
        }
        check_counts(self.parts.len(), self.primitives)
    }
}
