//! The scene's tree, as rows that open and close.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::scene::{Node, Scene};

/// A tree with more nodes than the first opens folded to its items; and if those are more than the
/// second, to its top level.
const FEW_ROWS: [usize; 2] = [24, 60];

/// A body or a group.
pub struct TreeRow {
    pub name: String,
    pub depth: usize,
    /// The body's parts, or all those in the group.
    pub parts: Vec<usize>,
    is_open: bool,
    ordinal: usize,
    parent: Option<usize>,
    children: Vec<usize>,
    lowercase_name: String,
}

impl TreeRow {
    pub fn is_open(&self) -> bool {
        self.is_open
    }

    pub fn is_group(&self) -> bool {
        !self.children.is_empty()
    }
}

/// A parent comes before its children.
pub struct Tree {
    pub nodes: Vec<TreeRow>,
    /// For each part, its node.
    leaves: Vec<usize>,
    /// Likewise that of its item.
    items: Vec<Option<usize>>,
    /// The rows of the last search, until a group opens or closes.
    listed: Option<(String, Arc<[usize]>)>,
    pub body_count: u64,
}

impl Tree {
    pub fn new(scene: &Scene) -> Self {
        let (tree, mut rows) = (scene.tree(), Vec::<TreeRow>::new());
        let mut holds_items = vec![tree.nodes.len() <= FEW_ROWS[0]; tree.nodes.len()];
        let items = tree.items(&scene.parts, None);
        for &item in items.iter().flatten() {
            let above = std::iter::successors(tree.nodes[item].parent, |&it| tree.nodes[it].parent);
            above.for_each(|it| holds_items[it] = true);
        }
        let count =
            tree.nodes.iter().filter(|it| it.parent.is_none_or(|it| holds_items[it])).count();
        let roots = tree.nodes.iter().filter(|it| it.parent.is_none()).count();
        let body_count = tree.bodies().count() as u64;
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
                is_open: holds_items[rows.len()] && count <= FEW_ROWS[1]
                    || parent.is_none() && roots == 1,
                ordinal,
                parent,
                children,
                parts,
            });
        }
        Self { nodes: rows, leaves: tree.body_of, items, listed: None, body_count }
    }

    /// The parts of the body that `part` belongs to.
    pub fn body_of(&self, part: usize) -> &[usize] {
        &self.nodes[self.leaves[part]].parts
    }

    /// Those of its product, or else of its body.
    pub fn item_of(&self, part: usize) -> &[usize] {
        &self.nodes[self.items[part].unwrap_or(self.leaves[part])].parts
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
    pub fn rows(&mut self, search: &str) -> Arc<[usize]> {
        let search = search.trim().to_lowercase();
        let known = self.listed.take().filter(|it| it.0 == search);
        let listed = known.unwrap_or_else(|| (search.clone(), self.find_rows(&search).into()));
        self.listed.insert(listed).1.clone()
    }

    /// The parts of the bodies and groups whose names hold `search`.
    pub fn matches(&self, search: &str) -> impl Iterator<Item = usize> {
        let search = search.trim().to_lowercase();
        let found = self
            .nodes
            .iter()
            .filter(move |it| !search.is_empty() && it.lowercase_name.contains(&search));
        found.flat_map(|it| it.parts.iter().copied())
    }

    pub fn set_open(&mut self, node: usize, is_open: bool) {
        (self.nodes[node].is_open, self.listed) = (is_open, None);
    }

    /// A lone root stays open.
    pub fn open_all(&mut self, is_open: bool) {
        let has_root = self.nodes.iter().filter(|it| it.parent.is_none()).count() == 1;
        self.nodes
            .iter_mut()
            .for_each(|it| it.is_open = is_open || has_root && it.parent.is_none());
        self.listed = None;
    }

    fn find_rows(&self, search: &str) -> Vec<usize> {
        let mut is_listed = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            let is_in_match = node.parent.is_some_and(|parent| is_listed[parent]);
            is_listed.push(is_in_match || node.lowercase_name.contains(search));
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
        self.listed = None;
        while let Some(parent) = self.nodes[node].parent {
            (self.nodes[parent].is_open, node) = (true, parent);
        }
        self.leaves[part]
    }

    /// Opens and closes groups as their namesakes in `other` are.
    pub fn open_like(&mut self, other: &Self) {
        self.listed = None;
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
