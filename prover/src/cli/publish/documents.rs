//! What lets a site outlive this project: the format's definition, and a verifier in Python.
//!
//! A publisher may have files of their own by these names. Ours then take other names.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use super::{format_page, pages};
use crate::describe::sha256;

const PYTHON_VERIFIER: &str = include_str!("../../../web/verify.py.link");

/// The SHA-256 of each document that a run wrote, by the file's name.
pub type Written = BTreeMap<String, String>;

pub struct Document {
    pub name: String,
    pub text: String,
}

pub struct Documents {
    pub format: Document,
    pub python_verifier: Document,
}

impl Documents {
    /// Names each document so that it replaces nothing in `root` but what an `earlier` run wrote.
    pub fn new(root: &Path, earlier: &Written) -> Self {
        let named = |stem: &str, ending: &str, text: String| {
            let numbered = (2..).map(|number| format!("{stem}-{number}.{ending}"));
            let mut names = [format!("{stem}.{ending}")].into_iter().chain(numbered);
            let digest = sha256(&text);
            let name = names.find(|name| {
                let ours = [Some(&digest), earlier.get(name)];
                may_write(&root.join(name), &ours)
            });
            let name = name.expect("a directory has finitely many files");
            Document { name, text }
        };
        Self {
            format: named("format", "html", format_page::render(pages::VERIFIER)),
            python_verifier: named("verify", "py", PYTHON_VERIFIER.into()),
        }
    }

    pub fn both(&self) -> [&Document; 2] {
        [&self.format, &self.python_verifier]
    }
}

/// Whether nothing is at `path`, or a plain file with one of `our` digests.
fn may_write(path: &Path, our: &[Option<&String>]) -> bool {
    let Ok(found) = fs::symlink_metadata(path) else {
        return true;
    };
    found.is_file() && fs::read(path).is_ok_and(|bytes| our.contains(&Some(&sha256(bytes))))
}
