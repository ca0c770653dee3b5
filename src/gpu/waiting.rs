//! A frame is a future, which yields wherever it needs the device's answer.
//!
//! So a caller that may not block, as in a browser, can resume it later. [`finish`] blocks for
//! those that may.

use std::future::poll_fn;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::pin::pin;
use std::sync::{Arc, Mutex, PoisonError};
use std::task::{Context, Poll, Waker};

use wgpu::ErrorFilter;

use super::resources::device_error;
use crate::error::Result;

pub const LOST: &str = "it was lost, as after a driver's reset; a new renderer may work";

/// A callback for wgpu, and the future of the value that it is called with.
pub fn answer<T: Send + 'static>() -> (impl FnOnce(T) + Send + 'static, impl Future<Output = T>) {
    let slot = Arc::new(Mutex::new((None, Waker::noop().clone())));
    let filled = slot.clone();
    let give = move |value| {
        let mut slot = filled.lock().unwrap_or_else(PoisonError::into_inner);
        slot.0 = Some(value);
        slot.1.wake_by_ref();
    };
    let take = poll_fn(move |context| {
        let mut slot = slot.lock().unwrap_or_else(PoisonError::into_inner);
        slot.1.clone_from(context.waker());
        slot.0.take().map_or(Poll::Pending, Poll::Ready)
    });
    (give, take)
}

/// Runs `work` to its end, and waits for its `device` whenever it yields.
pub fn finish<T>(
    device: Option<&wgpu::Device>,
    work: impl Future<Output = Result<T>>,
) -> Result<T> {
    let mut work = pin!(work);
    loop {
        if let Poll::Ready(result) = work.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
            return result;
        }
        device.map(|it| poll(it, wgpu::PollType::wait_indefinitely())).transpose()?;
    }
}

/// wgpu has no error for a device that is lost while it is polled: it panics.
pub fn poll(device: &wgpu::Device, how: wgpu::PollType) -> Result<()> {
    let polled = catch_unwind(AssertUnwindSafe(|| device.poll(how)));
    polled.map_err(|_| device_error(LOST))?.map(drop).map_err(device_error)
}

/// What wgpu would panic on in `work` comes back as an error. The scopes are closed whenever it
/// yields, so they catch nothing of the application's.
pub async fn catching_errors<T>(
    device: &wgpu::Device,
    work: impl Future<Output = Result<T>>,
) -> Result<T> {
    let filters = [ErrorFilter::Validation, ErrorFilter::Internal, ErrorFilter::OutOfMemory];
    let (mut work, mut verdicts) = (pin!(work), Vec::new());
    let result = poll_fn(|context| {
        let scopes = filters.map(|filter| device.push_error_scope(filter));
        let step = work.as_mut().poll(context);
        verdicts.extend(scopes.into_iter().rev().map(|scope| scope.pop()));
        step
    })
    .await;
    for verdict in verdicts {
        verdict.await.map_or(Ok(()), |error| Err(device_error(error)))?;
    }
    result
}
