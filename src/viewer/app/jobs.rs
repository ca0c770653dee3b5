//! What the workers are asked in a pass, and their answers.

use egui::Context;

use super::App;
use crate::document::{Stage, way_of};
use crate::measuring::SizeRequest;
use crate::viewer::probe::{PickRequest, Purpose};
use crate::viewer::state::State;
use crate::viewer::worker::Job;

/// Asks where the stage's way of exploding takes each part.
pub(super) struct ExplodeRequest(pub Stage);

impl Job for ExplodeRequest {
    fn goes_stale(&self) -> bool {
        true
    }
}

impl Job for SizeRequest {
    fn goes_stale(&self) -> bool {
        true
    }
}

impl App {
    pub(super) fn receive_answers(&mut self) {
        for answer in self.probe.results() {
            self.state.iter_mut().for_each(|state| state.receive(answer.clone()));
        }
        if let Some((state, sizes)) = self.state.as_mut().zip(self.sizer.results().pop()) {
            state.tools.sizes = sizes;
        }
        let (lists, numbers, offsets) =
            (self.lister.results(), self.numberer.results(), self.exploder.results());
        if let Some(State { document, tools, .. }) = &mut self.state {
            tools
                .listing
                .iter_mut()
                .zip(lists.into_iter().last())
                .for_each(|(own, it)| own.receive(it, &document.stage));
            numbers.into_iter().for_each(|it| tools.numbers.receive(it, &document.stage));
            offsets.into_iter().for_each(|it| document.take_offsets(it));
        }
        self.clasher.results();
        for outcome in self.converter.results() {
            match outcome {
                Ok((path, conversion)) => {
                    self.notices.confirm_converted(&path, &conversion.warnings)
                }
                Err(error) => self.notices.fail("Not saved", &error),
            }
        }
    }

    pub(super) fn ask_about(&mut self, window: &Context, clicks: &[(Purpose, [u32; 2])]) {
        let Some(State { document, tools, .. }) = &mut self.state else { return };
        if let Some(request) = tools.clashes.as_mut().and_then(|it| it.request(document)) {
            self.clasher.send(request);
            window.request_repaint();
        }
        if let Some(request) = tools.listing.as_mut().and_then(|it| it.request(&document.stage)) {
            self.lister.send(request);
        }
        tools.numbers.depth = document.stage.style.explode_depth;
        let has_balloons = document.stage.style.notes.iter().any(|it| it.text.is_none());
        if let Some(request) =
            has_balloons.then(|| tools.numbers.request(&document.stage)).flatten()
        {
            self.numberer.send(request);
        }
        let way = document.lacks_offsets().then(|| way_of(&document.stage.style));
        if std::mem::replace(&mut self.last_exploded, way) != way && way.is_some() {
            self.exploder.send(ExplodeRequest(document.stage.clone()));
        }
        let Some(state @ State { document, tools, .. }) = &self.state else { return };
        let query = |purpose, pixel| PickRequest {
            stage: match purpose {
                Purpose::BalloonAll => document.stage.clone(),
                _ => document.stage.without_dimensions(),
            },
            pixel,
            purpose,
            sought: state.sought(purpose),
            first: tools.ruler.as_ref().and_then(|ruler| ruler.first),
            pixels_per_point: window.pixels_per_point(),
        };
        clicks.iter().for_each(|&(purpose, pixel)| self.probe.send(query(purpose, pixel)));
        let inspection = tools.inspected.map(|pixel| query(Purpose::Inspect, pixel));
        if inspection != self.last_inspection {
            inspection.iter().for_each(|query| self.probe.send(query.clone()));
            self.last_inspection = inspection;
        }
        let sized = Some((document.stage.selection.clone(), document.stage.weighing()));
        if sized != self.last_sized {
            self.last_sized = sized;
            self.sizer.send(SizeRequest(document.stage.clone()));
        }
    }
}
