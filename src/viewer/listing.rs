//! Makes the parts list on a thread.

use super::worker::Job;
use crate::document::Stage;
use crate::parts_list::{PartsList, PartsOptions};
use crate::scene::{Part, Scene};

/// While the list stands in place of the tree, or balloons need its numbers.
#[derive(Default)]
pub struct Listing {
    pub depth: Option<usize>,
    /// It stays until a newer one is ready.
    pub list: Option<Result<PartsList, String>>,
    asked: Option<(u64, Option<usize>)>,
}

pub struct ListRequest {
    pub stage: Stage,
    depth: Option<usize>,
}

impl Job for ListRequest {
    fn goes_stale(&self) -> bool {
        true
    }
}

impl ListRequest {
    pub fn run(self) -> (Stage, Result<PartsList, String>) {
        let Self { stage, depth } = self;
        let shown = |(part, visible): (&Part, bool)| Part { visible, ..part.clone() };
        let scene = Scene::new(stage.parts().iter().zip(stage.shown()).map(shown));
        let list = crate::parts(&scene, &PartsOptions { depth, unit: stage.units.model });
        (stage, list.map_err(|it| it.to_string()))
    }
}

impl Listing {
    /// With no list, as for another version of the files.
    pub fn renewed(&self) -> Self {
        Self { depth: self.depth, ..Self::default() }
    }

    /// Takes the answer to its request, unless `stage` is of another version of the files.
    pub fn receive(&mut self, (asked, list): (Stage, Result<PartsList, String>), stage: &Stage) {
        if asked.has_parts_of(stage) {
            self.list = Some(list);
        }
    }

    /// What is to be worked out, if the list is not of this `stage`.
    pub fn request(&mut self, stage: &Stage) -> Option<ListRequest> {
        let question = Some((stage.weighing(), self.depth));
        (std::mem::replace(&mut self.asked, question) != question)
            .then(|| ListRequest { stage: stage.clone(), depth: self.depth })
    }
}
