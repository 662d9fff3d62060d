//! A small store of what was last computed.

use std::sync::{Mutex, PoisonError};

/// The values last asked for, by their keys. The most recent comes last.
#[derive(Debug)]
pub struct Recent<K, V>(Mutex<Vec<(K, V)>>);

impl<K, V> Default for Recent<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: PartialEq, V: Clone> Recent<K, V> {
    /// This is enough for the most species that a model may have, and for a fit that varies them.
    const CAPACITY: usize = 96;

    /// The value of a key, which `make` gives if it is not known. Other threads are not held up meanwhile.
    pub fn get_or<E>(&self, key: K, make: impl FnOnce() -> Result<V, E>) -> Result<V, E> {
        let entries = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let known = entries().iter().find(|entry| entry.0 == key).map(|entry| entry.1.clone());
        let value = known.map_or_else(make, Ok)?;
        let mut entries = entries();
        entries.retain(|entry| entry.0 != key);
        if entries.len() == Self::CAPACITY {
            entries.remove(0);
        }
        entries.push((key, value.clone()));
        Ok(value)
    }
}
