//! A list in a stored record, with repeated values kept once.

use std::hash::Hash;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

/// One value for each body.
#[derive(Serialize, Deserialize)]
pub struct Column<T> {
    distinct: Vec<T>,
    /// 0 for the next of those, or else a number from 1 among them.
    choices: Vec<usize>,
}

impl<T: Clone + Eq + Hash> Column<T> {
    pub fn of(values: impl Iterator<Item = T>) -> Self {
        let (mut column, mut number_of) =
            (Self { distinct: vec![], choices: vec![] }, FxHashMap::default());
        for value in values {
            column.choices.push(number_of.get(&value).copied().unwrap_or(0));
            number_of.entry(value).or_insert_with_key(|value| {
                column.distinct.push(value.clone());
                column.distinct.len()
            });
        }
        column
    }

    pub fn len(&self) -> usize {
        self.choices.len()
    }

    /// It ends early if the record is damaged.
    pub fn values(&self) -> impl Iterator<Item = &T> {
        let mut fresh = self.distinct.iter();
        self.choices
            .iter()
            .map_while(move |&it| if it == 0 { fresh.next() } else { self.distinct.get(it - 1) })
    }
}
