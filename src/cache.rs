//! Values derived from shared data, kept for as long as that data lives.

use std::hash::Hash;
use std::sync::{Arc, Mutex, MutexGuard, Weak};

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

    /// Drops the values whose source is gone, and tells whether there were any.
    pub fn sweep(&mut self) -> bool {
        let count = self.entries.len();
        self.entries.retain(|_, (source, _)| source.strong_count() > 0);
        self.entries.len() < count
    }

    pub fn values(&self) -> impl Iterator<Item = &Value> {
        self.entries.values().map(|(_, value)| value)
    }

    pub fn retain(&mut self, is_kept: impl Fn(&Value) -> bool) {
        self.entries.retain(|_, (_, value)| is_kept(value));
    }
}

impl<Source, Variant, Value> Default for IdentityCache<Source, Variant, Value> {
    fn default() -> Self {
        Self { entries: FxHashMap::default() }
    }
}

/// The values of the last two keys, as two threads that share it may be at different scenes.
pub struct Recent<Key, Value>(Vec<(Key, Value)>);

impl<Key: PartialEq, Value> Recent<Key, Value> {
    pub fn get_or_insert_with(&mut self, key: Key, make: impl FnOnce(&Key) -> Value) -> &mut Value {
        match self.0.iter().position(|entry| entry.0 == key) {
            Some(place) => self.0.swap(0, place),
            None => {
                self.0.truncate(1);
                let value = make(&key);
                self.0.insert(0, (key, value));
            }
        }
        &mut self.0[0].1
    }
}

impl<Key, Value> Default for Recent<Key, Value> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

/// A cache that its clones share. A thread that needs what another is working out waits for it.
#[derive(Default)]
pub struct Shared<Cache>(Arc<Mutex<Cache>>);

impl<Cache: Default> Shared<Cache> {
    pub fn lock(&self) -> MutexGuard<'_, Cache> {
        self.0.lock().unwrap_or_else(|poisoned| {
            // A panic may have left it half changed.
            let mut cache = poisoned.into_inner();
            *cache = Cache::default();
            self.0.clear_poison();
            cache
        })
    }
}

impl<Cache> Clone for Shared<Cache> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

pub fn address<T>(shared: &Arc<T>) -> usize {
    Arc::as_ptr(shared).addr()
}
