//! Values that many jobs read, and that reach each process once.

use std::any::Any;
use std::cell::RefCell;
use std::collections::HashMap;
use std::ops::Deref;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use serde::de::{DeserializeOwned, Error};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::kind::{bad_message, decode};

/// A job's field that is encoded as an identifier alone, because its value is sent separately. The
/// job must list it in [`super::Job::shared_values`].
pub struct Shared<T>(Arc<Numbered<T>>);

struct Numbered<T> {
    id: u64,
    value: T,
}

/// A shared value with its type hidden.
pub trait SharedValue: Send + Sync {
    fn id(&self) -> u64;
    fn encode(&self) -> Result<Vec<u8>, String>;
}

impl<T: Serialize + Send + Sync> SharedValue for Numbered<T> {
    fn id(&self) -> u64 {
        self.id
    }

    fn encode(&self) -> Result<Vec<u8>, String> {
        postcard::to_stdvec(&self.value).map_err(bad_message)
    }
}

impl<T: Serialize + Send + Sync + 'static> Shared<T> {
    pub fn new(value: T) -> Self {
        static NEXT_ID: AtomicU64 = AtomicU64::new(0);
        let id = NEXT_ID.fetch_add(1, Ordering::Relaxed);
        Self(Arc::new(Numbered { id, value }))
    }

    pub fn shared_value(&self) -> Arc<dyn SharedValue> {
        self.0.clone()
    }
}

impl<T> Clone for Shared<T> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

impl<T> Deref for Shared<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0.value
    }
}

/// A shared value is decoded when a job first uses it, since only the job knows its type.
enum Received {
    Encoded(Vec<u8>),
    Decoded(Arc<dyn Any + Send + Sync>),
}

thread_local! {
    /// The shared values that jobs on this thread may refer to.
    static RECEIVED: RefCell<HashMap<u64, Received>> = RefCell::default();
}

/// Keeps a shared value for this thread's later jobs, and drops those that have `expired`.
pub fn receive(id: u64, bytes: Vec<u8>, expired: &[u64]) {
    RECEIVED.with_borrow_mut(|received| {
        received.retain(|id, _| !expired.contains(id));
        received.insert(id, Received::Encoded(bytes));
    });
}

impl<T> Serialize for Shared<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.id.serialize(serializer)
    }
}

impl<'de, T: DeserializeOwned + Send + Sync + 'static> Deserialize<'de> for Shared<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let id = u64::deserialize(deserializer)?;
        let shared = match RECEIVED.with_borrow_mut(|received| received.remove(&id)) {
            Some(Received::Encoded(bytes)) => {
                let value = decode::<T>(&bytes).map_err(D::Error::custom)?;
                Arc::new(Numbered { id, value })
            }
            Some(Received::Decoded(any)) => any
                .downcast()
                .map_err(|_| D::Error::custom("a shared value has another type"))?,
            None => return Err(D::Error::custom("a shared value has not come")),
        };
        RECEIVED.with_borrow_mut(|received| received.insert(id, Received::Decoded(shared.clone())));
        Ok(Self(shared))
    }
}
