//! Asks for memory ahead of work that would abort the process if it ran out.
//!
//! That gives a caller of the library an error in the common cases. The program does not rest on
//! it: see `cli::supervisor`.

use std::cell::Cell;

thread_local! {
    static IS_ASKING: Cell<bool> = const { Cell::new(false) };
}

/// Runs `reserve`, which can take a refusal.
pub fn asking<T>(reserve: impl FnOnce() -> T) -> T {
    IS_ASKING.set(true);
    let answer = reserve();
    IS_ASKING.set(false);
    answer
}

/// Whether this thread's allocation may be refused.
#[cfg(feature = "cli")]
pub fn is_asking() -> bool {
    IS_ASKING.get()
}

pub fn can_allocate(bytes: u64) -> bool {
    let mut trial = Vec::<u8>::new();
    let reserve = |bytes| asking(|| trial.try_reserve_exact(bytes).is_ok());
    let is_granted = usize::try_from(bytes).is_ok_and(reserve);
    std::hint::black_box(trial);
    is_granted
}
