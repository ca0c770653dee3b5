//! The parts, nested by their groups.

use rustc_hash::FxHashMap;

use crate::scene::Part;

/// In a tree with more rows than this, only the top level starts open.
const FEW_NODES: usize = 200;

/// A part or a group.
pub struct Node {
    pub name: String,
    pub depth: usize,
    /// The part itself, or all those in the group.
    pub parts: Vec<usize>,
    pub is_open: bool,
    parent: Option<usize>,
    children: Vec<usize>,
    lowercase_name: String,
}

impl Node {
    pub fn is_group(&self) -> bool {
        !self.children.is_empty()
    }
}

/// A parent comes before its children.
pub struct Tree {
    pub nodes: Vec<Node>,
    /// For each part, its node.
    leaves: Vec<usize>,
}

impl Tree {
    pub fn new(parts: &[Part]) -> Self {
        let mut tree = Self { nodes: Vec::new(), leaves: Vec::new() };
        let mut groups = FxHashMap::default();
        for (index, part) in parts.iter().enumerate() {
            let mut parent = None;
            for name in &part.groups {
                let group = *groups.entry((parent, name)).or_insert_with(|| tree.add(name, parent));
                tree.nodes[group].parts.push(index);
                parent = Some(group);
            }
            let stand_in = format!("part {index}");
            let leaf = tree.add(if part.name.is_empty() { &stand_in } else { &part.name }, parent);
            tree.nodes[leaf].parts.push(index);
            tree.leaves.push(leaf);
        }
        let is_small = tree.nodes.len() <= FEW_NODES;
        tree.nodes.iter_mut().for_each(|node| node.is_open = is_small || node.depth == 0);
        tree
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
        let groups = other.nodes.iter().filter(|node| node.is_group());
        let was_open: FxHashMap<_, _> =
            groups.map(|it| ((it.depth, it.name.clone()), it.is_open)).collect();
        for node in self.nodes.iter_mut().filter(|node| node.is_group()) {
            node.is_open = *was_open.get(&(node.depth, node.name.clone())).unwrap_or(&node.is_open);
        }
    }

    fn add(&mut self, name: &str, parent: Option<usize>) -> usize {
        let index = self.nodes.len();
        if let Some(parent) = parent {
            self.nodes[parent].children.push(index);
        }
        self.nodes.push(Node {
            name: name.replace(char::is_control, " "),
            lowercase_name: name.to_lowercase(),
            depth: parent.map_or(0, |parent| self.nodes[parent].depth + 1),
            parent,
            children: Vec::new(),
            parts: Vec::new(),
            is_open: true,
        });
        index
    }
}
