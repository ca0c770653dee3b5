//! What changed, as a picture and as a page.

use crate::changes::{self, Change, SceneDiff, illustration};
use crate::error::Result;
use crate::page::{Entry, List, Page};
use crate::picture::counted;
use crate::renderer::marks::Marks;
use crate::renderer::{Renderer, Rendering};

impl SceneDiff {
    /// Draws the illustration. A small change gets a ring round it, and the first three a close-up.
    ///
    /// # Errors
    /// As for [`Renderer::render`].
    pub fn render(&self, renderer: &mut Renderer) -> Result<Rendering> {
        marks_of(&self.changes).render(&self.illustration, renderer)
    }

    /// The illustration, with the list of changes.
    pub fn page(&self) -> Page {
        let mut page = Page::new(&self.illustration);
        page.list_changes(&self.changes, changes::remarks(&self.renamed, &self.notes));
        (page.title, page.unit, page.sides) = ("Changes".into(), self.unit, self.sides.clone());
        page
    }
}

fn marks_of(changes: &[Change]) -> Marks {
    let shown = changes.iter().filter_map(|change| change.shown.clone());
    Marks::new(shown.collect(), illustration::legend(changes))
}

impl Page {
    pub(crate) fn list_changes(&mut self, changes: &[Change], remarks: Vec<String>) {
        let entry =
            |it: &Change| Entry { text: it.to_string(), shown: Vec::from_iter(it.shown.clone()) };
        let heading = match changes.len() {
            0 => changes::NO_CHANGE.into(),
            count => counted(count as u64, "change"),
        };
        let entries = changes.iter().map(entry).collect();
        self.list = Some(List { heading, entries, remarks, marks: marks_of(changes) });
    }
}
