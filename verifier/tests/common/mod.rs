//! The fixtures in the project's `tests/vectors`.

use std::path::{Path, PathBuf};

use ecprove_schema::Certificate;

/// A path below `tests/vectors`.
pub fn path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/vectors").join(name)
}

pub fn read(name: &str) -> Certificate {
    Certificate::from_bytes(&std::fs::read(path(name)).unwrap()).unwrap()
}

/// The rows of a table, without its header.
pub fn table<const COLUMNS: usize>(name: &str) -> Vec<[String; COLUMNS]> {
    let text = std::fs::read_to_string(path(name)).unwrap();
    let cells = |row: &str| Vec::from_iter(row.split('\t').map(str::to_owned));
    text.lines().skip(1).map(|row| cells(row).try_into().unwrap()).collect()
}

/// The certificate of a row of `clauses.tsv`.
pub fn clause(name: &str) -> Certificate {
    let [.., hex] = table::<5>("clauses.tsv").into_iter().find(|row| row[0] == name).unwrap();
    Certificate::from_bytes(hex.as_bytes()).unwrap()
}
