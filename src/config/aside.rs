//! What a configuration remembers of how it was made.

/// It is not saved, and two configurations are equal without it.
#[derive(Debug, Clone, Default)]
pub struct Aside<T>(pub T);

impl<T> PartialEq for Aside<T> {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}
