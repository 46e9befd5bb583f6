//! Finds the files to publish, and reads each into a verified certificate.

use std::borrow::Cow;
use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use ecprove_schema::decode_text;

use super::listing::SUMS;
use crate::cli::failure::{Failure, Status};
use crate::cli::source;
use crate::contents::gunzipped;
use crate::describe::sha256;
use crate::{Certificate, ConvertError, Options, convert};

/// In a directory, a file with one of these endings must be a proof.
const CERTIFICATE_ENDINGS: [&str; 4] = ["cbor", "hex", "cert", "primo"];
/// In a directory, a file with one of these endings is not read as a certificate.
const OTHER_ENDINGS: [&str; 12] = [
    "checkpoint",
    "csv",
    "differences",
    "html",
    "js",
    "json",
    "md",
    "progress",
    "py",
    "sieve",
    "test",
    "tsv",
];

pub struct Submission {
    pub path: PathBuf,
    pub length: u64,
    origin: Origin,
}

#[derive(Clone, Copy, PartialEq)]
enum Origin {
    /// Named on the command line, or rechecked. It is verified even if the site lists it.
    Named,
    /// Found in a directory, with the ending of a certificate.
    Found,
    /// Found in a directory, with a name that does not say what it is.
    FoundWithOtherEnding,
}

pub enum Examined {
    Proof {
        certificate: Certificate,
        /// The CBOR to publish.
        bytes: Vec<u8>,
        notices: Vec<String>,
    },
    Refused {
        failure: Failure,
        /// If it is in our format and fails a check, the digests under which a site may list it.
        digests: Vec<String>,
    },
    /// A file of a directory that neither its name nor its contents mark as a certificate.
    Unrelated,
}

/// The files named, and those in the directories named, other than `site`. Also returns a failure
/// for each directory that cannot be read.
pub fn find(paths: &[PathBuf], site: &Path) -> (Vec<Submission>, Vec<Failure>) {
    let mut search = FileSearch {
        site: site.canonicalize().ok(),
        found: Vec::new(),
        faults: Vec::new(),
    };
    for path in paths {
        match path != Path::new("-") && path.is_dir() {
            true => search.enter(path),
            false => search.found.push(Submission::named(path.clone())),
        }
    }
    (search.found, search.faults)
}

struct FileSearch {
    site: Option<PathBuf>,
    found: Vec<Submission>,
    faults: Vec<Failure>,
}

impl FileSearch {
    fn enter(&mut self, directory: &Path) {
        let paths = match children(directory) {
            Ok(paths) => paths,
            Err(fault) => return self.faults.push(Failure::io("read", directory, &fault)),
        };
        for path in paths {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            let ending = path.extension().unwrap_or_default().to_ascii_lowercase();
            let ends_in = |endings: &[&str]| endings.iter().any(|&known| ending == known);
            if name.starts_with('.') || name == SUMS || ends_in(&OTHER_ENDINGS) {
                continue;
            }
            if path.is_dir() {
                if !path.is_symlink() && path.canonicalize().ok() != self.site {
                    self.enter(&path);
                }
            } else if path.is_file() || !path.exists() && ends_in(&CERTIFICATE_ENDINGS) {
                let origin = match ends_in(&CERTIFICATE_ENDINGS) {
                    true => Origin::Found,
                    false => Origin::FoundWithOtherEnding,
                };
                self.found.push(Submission::new(path, origin));
            }
        }
    }
}

/// What a directory holds, in order of name.
pub fn children(directory: &Path) -> std::io::Result<Vec<PathBuf>> {
    let entries = fs::read_dir(directory)?.map(|entry| Ok(entry?.path()));
    let mut paths = entries.collect::<std::io::Result<Vec<_>>>()?;
    paths.sort();
    Ok(paths)
}

impl Submission {
    pub fn named(path: PathBuf) -> Self {
        Self::new(path, Origin::Named)
    }

    fn new(path: PathBuf, origin: Origin) -> Self {
        let length = fs::metadata(&path).map_or(u64::MAX, |found| found.len());
        Self {
            path,
            length,
            origin,
        }
    }

    /// The file's name, unless it is one that `batch`, `family` or `publish` made of a digest.
    pub fn name(&self) -> Option<String> {
        let name = self.path.file_name()?.to_string_lossy();
        let last = name
            .strip_suffix(".cbor")
            .and_then(|stem| stem.rsplit_once('-'));
        let is_digest = |part: &str| part.len() == 16 && hex::decode(part).is_ok();
        let is_made = last.is_some_and(|(_, part)| is_digest(part));
        (!is_made && name != "-").then(|| name.into_owned())
    }

    /// Verifies the file, unless it is CBOR, found in a directory, whose SHA-256 the site has `listed`.
    pub fn read(&self, listed: &HashSet<String>, options: &Options) -> Examined {
        let bytes = match source::bytes(&self.path) {
            Ok(bytes) => bytes,
            Err(failure) => {
                let digests = Vec::new();
                return Examined::Refused { failure, digests };
            }
        };
        // If it cannot be unpacked, `convert` says why.
        let bytes = match gunzipped(&bytes) {
            Ok(Cow::Owned(plain)) => plain,
            _ => bytes,
        };
        let ours = Certificate::from_bytes(&bytes);
        let may_be_other = self.origin == Origin::FoundWithOtherEnding
            && ours.is_err()
            && !looks_like_a_certificate(&bytes);
        // CBOR is published unchanged, so that a digest given elsewhere still holds.
        let is_cbor = ours.is_ok() && matches!(bytes[0], 0xd9 | 0xa0..=0xbf);
        let is_listed = is_cbor && listed.contains(&sha256(&bytes));
        let options = Options {
            verify: self.origin == Origin::Named || !is_listed,
            ..options.clone()
        };
        match convert(&bytes, &options) {
            // To PARI/GP, a small prime is its own certificate.
            Ok(read) if may_be_other && read.certificate.steps.is_empty() => Examined::Unrelated,
            Err(ConvertError::Unreadable(_)) if may_be_other => Examined::Unrelated,
            Ok(conversion) => Examined::Proof {
                bytes: match is_cbor {
                    true => bytes,
                    false => conversion.certificate.to_cbor(),
                },
                certificate: conversion.certificate,
                notices: conversion.notices,
            },
            Err(fault) => {
                let failure = Failure::new(Status::NotPrime, fault.to_string());
                let failure = failure.about(self.path.display());
                let digests = match (ours, fault) {
                    (Err(_), _) | (_, ConvertError::Prover(_)) => Vec::new(),
                    (Ok(certificate), _) => vec![sha256(&bytes), sha256(certificate.to_cbor())],
                };
                Examined::Refused { failure, digests }
            }
        }
    }
}

/// Whether a file has the marks of some format, however damaged the rest of it is.
fn looks_like_a_certificate(bytes: &[u8]) -> bool {
    let text = decode_text(bytes);
    // PARI/GP's vector starts its line, or follows `name =`.
    let is_vector = |line: &str| {
        let value = line.split_once('=').map_or(line, |(_, value)| value);
        let inner = value.trim_start().strip_prefix('[').unwrap_or_default();
        let mut digits = inner.trim_start_matches(['[', ' ']).bytes();
        (0..10).all(|_| digits.next().is_some_and(|byte| byte.is_ascii_digit()))
    };
    bytes.starts_with(b"\xd9\xd9\xf7")
        || text.trim_start().starts_with("d9d9f7")
        || text.contains(" - Primality Certificate]")
        || text.lines().any(is_vector)
}
