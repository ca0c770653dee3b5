//! Keeps what a file expands to in proportion to its size.
//!
//! A few bytes of glTF can ask for gigabytes: by instancing, by compression, by accessors with no
//! data behind them, or by naming the same data many times.

use std::cell::Cell;

use crate::load::limits::{EXPANSION_FACTOR, EXPANSION_FREE_BYTES};
use crate::load::parse_error::{Parsed, refuse, require_memory};

/// The system is asked whether it has room once in this many bytes.
const STEP_BYTES: u64 = 32 << 20;

pub(super) struct Budget {
    allowed: Cell<u64>,
    spent: Cell<u64>,
}

impl Budget {
    pub fn new() -> Self {
        Self { allowed: EXPANSION_FREE_BYTES.into(), spent: 0.into() }
    }

    /// Takes account of a file that was read.
    pub fn earn(&self, file_bytes: usize) {
        self.allowed.update(|allowed| allowed + file_bytes as u64 * EXPANSION_FACTOR);
    }

    pub fn bytes_left(&self) -> u64 {
        self.allowed.get() - self.spent.get()
    }

    /// To be called before making `count` values of `bytes_each`.
    pub fn spend(&self, count: usize, bytes_each: usize) -> Parsed<()> {
        let bytes = (count as u64).saturating_mul(bytes_each as u64);
        if bytes > self.bytes_left() {
            let limit = self.allowed.get() >> 20;
            refuse!("the model expands past the limit for a file of its size, {limit} MiB");
        }
        let before = self.spent.replace(self.spent.get() + bytes);
        if self.spent.get() / STEP_BYTES > before / STEP_BYTES {
            require_memory(bytes + 4 * STEP_BYTES)?;
        }
        Ok(())
    }
}
