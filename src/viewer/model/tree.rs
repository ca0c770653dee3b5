//! The scene's tree, as rows that open and close.

use rustc_hash::FxHashMap;

use crate::scene::{Node, Scene};

/// In a tree with more rows than this, only the top level starts open.
const FEW_NODES: usize = 200;

/// A body or a group.
pub struct TreeRow {
    pub name: String,
    pub depth: usize,
    /// The body's parts, or all those in the group.
    pub parts: Vec<usize>,
    pub is_open: bool,
    ordinal: usize,
    parent: Option<usize>,
    children: Vec<usize>,
    lowercase_name: String,
}

impl TreeRow {
    pub fn is_group(&self) -> bool {
        !self.children.is_empty()
    }
}

/// A parent comes before its children.
pub struct Tree {
    pub nodes: Vec<TreeRow>,
    /// For each part, its node.
    leaves: Vec<usize>,
}

impl Tree {
    pub fn new(scene: &Scene) -> Self {
        let (tree, mut rows) = (scene.tree(), Vec::<TreeRow>::new());
        let is_small = tree.nodes.len() <= FEW_NODES;
        for Node { name, instance, ordinal, parent, children, parts } in tree.nodes {
            let name = if name.is_empty() { format!("part {}", parts[0]) } else { name };
            // The placement comes first, as it is what tells rows of one name apart.
            let name = match instance {
                Some(instance) if instance.starts_with(&name) => instance,
                Some(instance) => format!("{instance} · {name}"),
                None => name,
            };
            rows.push(TreeRow {
                lowercase_name: name.to_lowercase(),
                name: name.replace(char::is_control, " "),
                depth: parent.map_or(0, |parent| rows[parent].depth + 1),
                is_open: is_small || parent.is_none(),
                ordinal,
                parent,
                children,
                parts,
            });
        }
        Self { nodes: rows, leaves: tree.body_of }
    }

    /// The parts of the body that `part` belongs to.
    pub fn body_of(&self, part: usize) -> &[usize] {
        &self.nodes[self.leaves[part]].parts
    }

    /// How many bodies `parts`, which are in order, belong to.
    pub fn count_bodies(&self, parts: impl Iterator<Item = usize>) -> u64 {
        parts.filter(|&part| self.body_of(part)[0] == part).count() as u64
    }

    pub fn name_of(&self, part: usize) -> &str {
        &self.nodes[self.leaves[part]].name
    }

    /// The nodes to list, from the top. A search lists what matches, in any letter case, with all
    /// that holds it and all that it holds.
    pub fn rows(&self, search: &str) -> Vec<usize> {
        let search = search.trim().to_lowercase();
        let mut is_listed = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            let is_in_match = node.parent.is_some_and(|parent| is_listed[parent]);
            is_listed.push(is_in_match || node.lowercase_name.contains(&search));
        }
        for (index, node) in self.nodes.iter().enumerate().rev() {
            if let Some(parent) = node.parent {
                is_listed[parent] |= is_listed[index];
            }
        }
        let roots = (0..self.nodes.len()).filter(|&index| self.nodes[index].depth == 0);
        let (mut rows, mut waiting) = (Vec::new(), roots.rev().collect::<Vec<_>>());
        while let Some(index) = waiting.pop() {
            if is_listed[index] {
                rows.push(index);
                if self.nodes[index].is_open || !search.is_empty() {
                    waiting.extend(self.nodes[index].children.iter().rev());
                }
            }
        }
        rows
    }

    /// Opens the groups that hold `part`, and gives its node.
    pub fn reveal(&mut self, part: usize) -> usize {
        let mut node = self.leaves[part];
        while let Some(parent) = self.nodes[node].parent {
            (self.nodes[parent].is_open, node) = (true, parent);
        }
        self.leaves[part]
    }

    /// Opens and closes groups as their namesakes in `other` are.
    pub fn open_like(&mut self, other: &Self) {
        let others = other.nodes.iter().enumerate();
        let others: FxHashMap<_, _> =
            others.map(|(index, it)| ((it.parent, &it.name, it.ordinal), index)).collect();
        let mut counterparts = Vec::<Option<usize>>::new();
        for node in &mut self.nodes {
            let parent = node.parent.map_or(Some(None), |parent| counterparts[parent].map(Some));
            let found = parent.and_then(|it| others.get(&(it, &node.name, node.ordinal)).copied());
            node.is_open = found.map_or(node.is_open, |index| other.nodes[index].is_open);
            counterparts.push(found);
        }
    }
}
