//! The files that a command reads, which none of its outputs may replace.

use std::collections::HashMap;
use std::fs;
use std::path::Path;

use super::failure::Failure;
use crate::describe::shown;
use identity::Identity;

/// Each input that is a regular file, with what a message calls it. A terminal or a pipe has no
/// contents to lose.
pub struct Inputs(HashMap<Identity, String>);

impl Inputs {
    /// `-` is standard input.
    pub fn new<'a>(paths: impl IntoIterator<Item = &'a Path>) -> Self {
        let entry = |path: &Path| match path == Path::new("-") {
            true => Some((identity::of_stdin()?, "the file on standard input".into())),
            false => Some((identity::of(path)?, format!("the input {}", shown(path)))),
        };
        Self(paths.into_iter().filter_map(entry).collect())
    }

    /// The files of those arguments that are `@FILE` or `-`.
    pub fn of_arguments<'a>(arguments: impl IntoIterator<Item = &'a String>) -> Self {
        let file = |word: &'a String| word.strip_prefix('@').or((word == "-").then_some("-"));
        Self::new(arguments.into_iter().filter_map(file).map(Path::new))
    }

    /// Fails if `output` is an input, by whatever name or link.
    pub fn protect_from(&self, output: &Path) -> Result<(), Failure> {
        self.refuse(identity::of(output), &shown(output))
    }

    /// The same for each file in `directory` whose name `is_output`.
    pub fn protect_in(
        &self,
        directory: &Path,
        is_output: impl Fn(&str) -> bool,
    ) -> Result<(), Failure> {
        let entries = fs::read_dir(directory).into_iter().flatten().flatten();
        entries
            .filter(|entry| entry.file_name().to_str().is_some_and(&is_output))
            .try_for_each(|entry| self.protect_from(&entry.path()))
    }

    pub fn protect_from_stdout(&self) -> Result<(), Failure> {
        self.refuse(identity::of_stdout(), "standard output")
    }

    fn refuse(&self, output: Option<Identity>, name: &str) -> Result<(), Failure> {
        match output.and_then(|output| self.0.get(&output)) {
            Some(input) => Err(Failure::bad_input(format!(
                "writing {name} would overwrite {input}: send the output elsewhere"
            ))),
            None => Ok(()),
        }
    }
}

/// The identity that all the names of one regular file share. No file is opened to find it, since
/// opening a pipe would disturb it, and `publish` may have more inputs than a process can hold
/// open.
#[cfg(unix)]
mod identity {
    use std::fs::{self, File, Metadata};
    use std::os::fd::BorrowedFd;
    use std::os::unix::fs::MetadataExt;
    use std::path::Path;

    /// The device and the inode.
    pub type Identity = (u64, u64);

    pub fn of(path: &Path) -> Option<Identity> {
        of_regular(fs::metadata(path).ok()?)
    }

    pub fn of_stdin() -> Option<Identity> {
        of_descriptor(rustix::stdio::stdin())
    }

    pub fn of_stdout() -> Option<Identity> {
        of_descriptor(rustix::stdio::stdout())
    }

    fn of_descriptor(descriptor: BorrowedFd) -> Option<Identity> {
        let file = File::from(descriptor.try_clone_to_owned().ok()?);
        of_regular(file.metadata().ok()?)
    }

    fn of_regular(found: Metadata) -> Option<Identity> {
        found.is_file().then(|| (found.dev(), found.ino()))
    }
}

/// Hard links and redirections are not seen here.
#[cfg(not(unix))]
mod identity {
    use std::path::{Path, PathBuf};

    pub type Identity = PathBuf;

    pub fn of(path: &Path) -> Option<Identity> {
        path.canonicalize().ok().filter(|path| path.is_file())
    }

    pub fn of_stdin() -> Option<Identity> {
        None
    }

    pub fn of_stdout() -> Option<Identity> {
        None
    }
}
