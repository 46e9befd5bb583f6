//! Constants that are computed when they are first needed.

use std::ops::Deref;

use once_cell::race::OnceBox;

/// Like `LazyLock`, but no thread waits for another, since after a fork that thread may be gone.
/// Threads that arrive at the same time each compute the value.
pub struct Lazy<T>(fn() -> T, OnceBox<T>);

impl<T> Lazy<T> {
    pub const fn new(compute: fn() -> T) -> Self {
        Self(compute, OnceBox::new())
    }
}

impl<T> Deref for Lazy<T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.1.get_or_init(|| self.0().into())
    }
}
