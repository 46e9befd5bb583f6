//! The directory that a command writes its files in.

use std::path::Path;

use super::failure::Failure;
use crate::describe::shown;
use crate::lock::Reservation;

/// Keeps other runs from rewriting a file in the directory of `--out`.
pub fn reserve(kept: &Path) -> Result<Reservation, Failure> {
    Reservation::take(kept)?.ok_or_else(|| {
        Failure::bad_input(format!(
            "another run is writing {}: wait for it, or give another --out",
            shown(kept)
        ))
    })
}
