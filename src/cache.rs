//! Values derived from shared data, kept for as long as that data lives.

use std::hash::Hash;
use std::sync::{Arc, Weak};

use rustc_hash::FxHashMap;

/// Maps an `Arc<Source>`, by identity, and a `Variant` to a `Value`.
///
/// The weak reference stops the address from being reused, and makes `Arc::make_mut` move the
/// data elsewhere, so an entry can never be stale.
pub struct IdentityCache<Source, Variant, Value> {
    entries: FxHashMap<(usize, Variant), (Weak<Source>, Value)>,
}

impl<Source, Variant: Hash + Eq, Value> IdentityCache<Source, Variant, Value> {
    pub fn get(&self, source: &Arc<Source>, variant: Variant) -> Option<&Value> {
        self.entries.get(&(address(source), variant)).map(|(_, value)| value)
    }

    pub fn get_or_insert_with(
        &mut self,
        source: &Arc<Source>,
        variant: Variant,
        make: impl FnOnce() -> Value,
    ) -> &Value {
        let entry = self.entries.entry((address(source), variant));
        &entry.or_insert_with(|| (Arc::downgrade(source), make())).1
    }

    /// Drops the values whose source is gone.
    pub fn sweep(&mut self) {
        self.entries.retain(|_, (source, _)| source.strong_count() > 0);
    }
}

impl<Source, Variant, Value> Default for IdentityCache<Source, Variant, Value> {
    fn default() -> Self {
        Self { entries: FxHashMap::default() }
    }
}

pub fn address<T>(shared: &Arc<T>) -> usize {
    Arc::as_ptr(shared).addr()
}
