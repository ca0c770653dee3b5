//! How each submesh looks at each of its placements.

use rustc_hash::FxHashMap;

use super::style::Style;
use crate::load::model::assembly::Submesh;
use crate::scene::{ColorSpace, Material};

/// A submesh's style wherever it is, and the keys of what it is made from.
pub struct Appearance {
    pub style: Style,
    /// Whether a style for the whole body leaves its colour alone.
    pub has_own_color: bool,
    /// Its item, and that item's twin.
    pub items: Vec<u64>,
    /// Its face and shell, where some placement gives those a style.
    pub faces: Vec<u64>,
}

/// A style that holds under all the placements of a path.
pub struct Restyling {
    pub path: Vec<u64>,
    /// What it is for; `None` for all.
    pub item: Option<u64>,
    pub style: Style,
}

#[derive(Default)]
pub struct Appearances {
    /// By the submeshes' keys.
    pub of_submesh: Vec<Appearance>,
    /// By the components' keys: for all in them that has no style of its own.
    pub of_product: FxHashMap<u64, Style>,
    /// Filed under the first placement that each needs.
    restylings: FxHashMap<u64, Vec<Restyling>>,
}

impl Appearances {
    pub fn restyle(&mut self, restyling: Restyling) {
        self.restylings.entry(restyling.path[0]).or_default().push(restyling);
    }

    /// The material, and whether it is visible.
    pub fn paint(
        &self,
        path: &[u64],
        submesh: &Submesh,
        color_space: ColorSpace,
    ) -> (Material, bool) {
        let plain = Appearance {
            style: Style::default(),
            has_own_color: false,
            items: vec![],
            faces: vec![],
        };
        let own = submesh.key.map_or(&plain, |key| &self.of_submesh[key]);
        let is_for_face = |it: &Restyling| it.item.is_some_and(|item| own.faces.contains(&item));
        let candidates = path.iter().filter_map(|key| self.restylings.get(key)).flatten();
        let mut applying: Vec<&Restyling> = candidates
            .filter(|it| it.path.iter().all(|key| path.contains(key)))
            .filter(|it| it.item.is_none_or(|item| own.items.contains(&item)) || is_for_face(it))
            .collect();
        // The most particular is painted last.
        applying.sort_by_key(|it| (is_for_face(it), it.path.len()));
        let products = path.iter().rev().filter_map(|key| self.of_product.get(key).copied());
        let mut style = products.fold(own.style, Style::over);
        for restyling in applying {
            let color =
                restyling.style.color.filter(|_| is_for_face(restyling) || !own.has_own_color);
            style = Style { color, ..restyling.style }.over(style);
        }
        // A part from a file of another format keeps its material, unless it is given a colour.
        let is_foreign = submesh.key.is_none() && style.color.is_none();
        (
            if is_foreign { submesh.material.clone() } else { style.material(color_space) },
            !style.is_hidden,
        )
    }
}
