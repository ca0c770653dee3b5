//! The parts as a tree of groups, whose leaves are bodies.

use std::hash::Hash;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Part;

/// What tells a part's groups and its body from others of the same names.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Lineage {
    /// Which of the scene's objects it comes from.
    pub object: u32,
    /// The reader's numbers for its groups, outermost first, and then for its body. With none,
    /// the part is a body by itself.
    pub nodes: Arc<[u32]>,
    /// The names of its groups' placements, outermost first. Empty if none has one.
    pub instances: Arc<[Option<Arc<str>>]>,
    pub standing: Standing,
}

/// What a body is to its file's products, which are the things that a parts list counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Standing {
    /// Its format has none.
    #[default]
    Loose,
    /// It is all of one.
    Product,
    /// It is one of the solids of the product that is its innermost group.
    InProduct,
}

/// `name` without the number that tells copies apart, as in `bolt 3` or `bolt.003`, but not `M3`.
pub(crate) fn stem(name: &str) -> &str {
    let word = name.trim_end_matches(')').trim_end_matches(|it: char| it.is_ascii_digit());
    let stem = word.trim_end_matches([' ', '_', '-', '.', ':', '#', '(']);
    let is_numbered = word.len() < name.trim_end_matches(')').len() && stem.len() < word.len();
    if is_numbered && !stem.is_empty() { stem } else { name }
}

impl Lineage {
    pub fn of(nodes: impl IntoIterator<Item = u32>) -> Self {
        Self { nodes: nodes.into_iter().collect(), ..Self::default() }
    }

    /// The name of the placement of the group that lies `levels` above the innermost.
    pub fn instance(&self, levels: usize) -> Option<&str> {
        self.instances.iter().rev().nth(levels)?.as_deref()
    }

    /// The number of the node that lies `levels` above the body.
    fn above(&self, levels: usize) -> Option<u32> {
        self.nodes.iter().rev().nth(levels).copied()
    }
}

/// A group, or a *body*: a leaf with all its materials.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Node {
    /// What its file calls it.
    pub name: String,
    /// The name of its placement in an assembly. Bodies that are placed together leave it to
    /// their group.
    pub instance: Option<String>,
    /// How many earlier siblings have the same name. The names and ordinals on the way down
    /// identify a node from one loading to the next.
    pub ordinal: usize,
    /// Its group's index in [`Tree::nodes`].
    pub parent: Option<usize>,
    /// Their indices in [`Tree::nodes`]. A body has none.
    pub children: Vec<usize>,
    /// The indices in [`Scene::parts`](super::Scene::parts) of all the parts at or under it.
    pub parts: Vec<usize>,
}

/// A scene's groups and bodies.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tree {
    /// A parent comes before its children.
    pub nodes: Vec<Node>,
    /// For each part, its body's index in `nodes`.
    pub body_of: Vec<usize>,
}

/// A copy of a part that was put elsewhere is another body.
pub(crate) fn place_of(part: &Part) -> [u64; 12] {
    part.world_from_model.to_cols_array().map(f64::to_bits)
}

impl Tree {
    pub(crate) fn of(parts: &[Part]) -> Self {
        Self::by(parts, place_of)
    }

    /// Its bodies would be [`of`](Self::of)'s if all the parts were in one place.
    pub(crate) fn by_names(parts: &[Part]) -> Self {
        Self::by(parts, |_| ())
    }

    fn by<Place: Hash + Eq>(parts: &[Part], place_of: impl Fn(&Part) -> Place) -> Self {
        let mut tree = Self::default();
        let (mut known, mut namesakes) = (FxHashMap::default(), FxHashMap::default());
        for (index, part) in parts.iter().enumerate() {
            let (lineage, mut parent) = (&part.lineage, None);
            let names = part.groups.iter().chain([&part.name]).zip(part.instances());
            for ((name, instance), levels) in names.zip((0..=part.groups.len()).rev()) {
                let place = (levels == 0).then(|| {
                    let alone = lineage.nodes.is_empty().then_some(index);
                    (alone, place_of(part))
                });
                let key = (parent, name, lineage.object, lineage.above(levels), place);
                let node = *known.entry(key).or_insert_with(|| {
                    let count = namesakes.entry((parent, name)).or_insert(0);
                    *count += 1;
                    let instance =
                        instance.filter(|&it| levels > 0 || lineage.instance(0) != Some(it));
                    tree.add(name, instance, *count - 1, parent)
                });
                tree.nodes[node].parts.push(index);
                parent = Some(node);
            }
            tree.body_of.extend(parent);
        }
        tree
    }

    pub(crate) fn bodies(&self) -> impl Iterator<Item = &Node> {
        self.nodes.iter().filter(|node| node.children.is_empty())
    }

    /// For each of its `parts`, the node of the item that it belongs to: its product, its body, or
    /// the subassembly that lies `depth` below the root. Several trees have a root with no node.
    pub(crate) fn items(&self, parts: &[Part], depth: Option<usize>) -> Vec<Option<usize>> {
        let has_root = self.nodes.iter().filter(|it| it.parent.is_none()).count() == 1;
        let item = |(part, &leaf): (&Part, &usize)| {
            let is_in_product = part.lineage.standing == Standing::InProduct;
            let own = self.nodes[leaf].parent.filter(|_| is_in_product).unwrap_or(leaf);
            let upwards = std::iter::successors(Some(own), |&it| self.nodes[it].parent).map(Some);
            let mut upwards = upwards.chain((!has_root).then_some(None));
            let level = upwards.clone().count() - 1;
            upwards.nth(depth.map_or(0, |it| level.saturating_sub(it))).flatten()
        };
        parts.iter().zip(&self.body_of).map(item).collect()
    }

    fn add(
        &mut self,
        name: &str,
        instance: Option<&str>,
        ordinal: usize,
        parent: Option<usize>,
    ) -> usize {
        let index = self.nodes.len();
        if let Some(parent) = parent {
            self.nodes[parent].children.push(index);
        }
        self.nodes.push(Node {
            name: name.into(),
            instance: instance.map(String::from),
            ordinal,
            parent,
            children: vec![],
            parts: vec![],
        });
        index
    }
}
