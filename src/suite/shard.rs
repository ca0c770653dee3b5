//! Splitting a suite over several jobs.

use std::str::FromStr;

use crate::error::{Error, Result};

/// One of several shares of a suite, parsed from text such as `2/5`.
///
/// A scene's shard depends only on its path within the suite, so it is the same on every machine
/// and stays the same as other scenes come and go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    /// From 1.
    index: u32,
    count: u32,
}

impl Shard {
    pub(super) fn count(self) -> u32 {
        self.count
    }

    pub(super) fn holds(self, key: &str) -> bool {
        stable_hash(key) % u64::from(self.count) == u64::from(self.index - 1)
    }
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let number = |part: &str| part.trim().parse::<u32>().ok();
        match text.split_once('/').and_then(|(index, count)| number(index).zip(number(count))) {
            Some((index, count)) if (1..=count).contains(&index) => Ok(Self { index, count }),
            _ => Err(Error::Invalid(format!(
                "a shard is I/N with I from 1 to N, such as 1/4, not {text:?}"
            ))),
        }
    }
}

/// FNV-1a, whose low bits are poor, then a multiplication that spreads every bit into the high
/// half. It is written out because no hasher in a library promises to stay the same.
fn stable_hash(key: &str) -> u64 {
    let step = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    let hash = key.bytes().fold(0xcbf2_9ce4_8422_2325, step);
    (hash ^ hash >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32
}
