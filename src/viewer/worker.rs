//! A thread that does jobs for the window, and wakes it with each result.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::JoinHandle;

pub trait Job: Send + 'static {
    /// Whether the job is pointless once a later one of this kind is waiting.
    fn goes_stale(&self) -> bool;
}

pub struct Worker<J, R> {
    jobs: Sender<J>,
    results: Receiver<R>,
    is_closing: Arc<AtomicBool>,
    // After `jobs`, whose end tells the thread to stop.
    _thread: Joined,
}

impl<J: Job, R: Send + 'static> Worker<J, R> {
    /// `start` runs on the new thread, and gives the function that does a job.
    pub fn spawn<F: FnMut(J) -> R>(
        window: &egui::Context,
        start: impl FnOnce() -> F + Send + 'static,
    ) -> Self {
        let ((jobs, incoming), (outgoing, results)) = (channel::<J>(), channel());
        let is_closing = Arc::new(AtomicBool::new(false));
        let (window, closing) = (window.clone(), is_closing.clone());
        let thread = std::thread::spawn(move || {
            let (mut work, mut queue) = (start(), VecDeque::new());
            while let Some(job) = queue.pop_front().or_else(|| incoming.recv().ok()) {
                queue.extend(incoming.try_iter());
                let is_outdated =
                    closing.load(Ordering::Relaxed) || queue.iter().any(J::goes_stale);
                if !(job.goes_stale() && is_outdated) {
                    _ = outgoing.send(work(job));
                    window.request_repaint();
                }
            }
        });
        Self { jobs, results, is_closing, _thread: Joined(Some(thread)) }
    }

    pub fn send(&self, job: J) {
        _ = self.jobs.send(job);
    }

    pub fn results(&self) -> Vec<R> {
        self.results.try_iter().collect()
    }
}

impl<J, R> Drop for Worker<J, R> {
    fn drop(&mut self) {
        self.is_closing.store(true, Ordering::Relaxed);
    }
}

/// Waits for its thread: a screenshot may be under way, and drivers crash if a process ends while
/// they draw.
struct Joined(Option<JoinHandle<()>>);

impl Drop for Joined {
    fn drop(&mut self) {
        _ = self.0.take().map(JoinHandle::join);
    }
}
