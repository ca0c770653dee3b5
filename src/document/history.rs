//! Undo and redo. Moving the camera and selecting are not steps, as they change nothing.

use std::collections::VecDeque;

use super::{Stage, is_parallel};

/// A step may copy every part, so a large assembly keeps fewer.
const MOST_PARTS: usize = 1_000_000;
const MOST_STEPS: usize = 200;
const FEWEST_STEPS: usize = 20;

pub struct History {
    done: VecDeque<Stage>,
    current: Stage,
    undone: Vec<Stage>,
}

impl History {
    pub fn new(stage: &Stage) -> Self {
        Self { done: VecDeque::new(), current: stage.clone(), undone: Vec::new() }
    }

    /// Makes one step of all that has changed since the last call.
    pub fn record(&mut self, stage: &Stage) {
        let before = std::mem::replace(&mut self.current, stage.clone());
        if !seen_like(before.clone(), stage).draws_like(stage) {
            self.undone.clear();
            self.done.push_back(before);
            let most = (MOST_PARTS / stage.parts().len().max(1)).clamp(FEWEST_STEPS, MOST_STEPS);
            self.done.drain(..self.done.len().saturating_sub(most));
        }
    }

    pub fn can_undo(&self) -> bool {
        !self.done.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.undone.is_empty()
    }

    /// The stage before the last step.
    pub fn undo(&mut self, stage: &Stage) -> Option<Stage> {
        self.record(stage);
        self.current = seen_like(self.done.pop_back()?, stage);
        self.undone.push(stage.clone());
        Some(self.current.clone())
    }

    pub fn redo(&mut self, stage: &Stage) -> Option<Stage> {
        self.record(stage);
        self.current = seen_like(self.undone.pop()?, stage);
        self.done.push_back(stage.clone());
        Some(self.current.clone())
    }
}

/// `stage` in the window of `other`, and with its camera unless that is of another kind.
fn seen_like(mut stage: Stage, other: &Stage) -> Stage {
    stage.image.size = other.image.size;
    if (stage.up, is_parallel(&stage.camera)) == (other.up, is_parallel(&other.camera)) {
        stage.camera = other.camera;
    }
    stage
}
