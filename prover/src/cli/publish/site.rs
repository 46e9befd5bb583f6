//! A site's directory: what it holds, and which of its files are ours to write.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use rug::Integer;
use serde::{Deserialize, Serialize};

use super::documents::{Documents, Written};
use super::formulas::Formula;
use super::listing::{Filed, Listing, SUMS, file_name};
use super::pages;
use crate::cli::failure::{Failure, Status};
use crate::cli::inputs::Inputs;
use crate::cli::progress::Progress;
use crate::describe::{sha256, shown};
use crate::lock::Lock;
use crate::{Certificate, durable};

pub const INDEX: &str = "index.html";
const VERIFIER: &str = "verify.html";
pub const RECORD: &str = "archive.json";
const FORMAT: &str = "ecprove archive 1";
const DEFAULT_TITLE: &str = "Proved primes";

/// `archive.json`, by which a later run knows the site.
#[derive(Serialize, Deserialize)]
struct SiteRecord<T> {
    format: String,
    title: String,
    certificates: Vec<T>,
    /// The records of earlier releases lack this.
    #[serde(default)]
    documents: Written,
}

pub struct Site {
    root: PathBuf,
    title: String,
    is_new: bool,
    /// Keyed by the file's digest, as `damaged` is.
    listings: BTreeMap<String, Listing>,
    /// Certificates whose files have changed. They stay on record until they are mended or removed.
    damaged: BTreeMap<String, Filed>,
    /// The digests of listed files that this run has found not to be proofs.
    withdrawn: BTreeSet<String>,
    documents: Written,
    inputs: Inputs,
    _lock: Option<Lock>,
}

impl Site {
    /// Also returns the digest of each certificate that has been damaged, with what to say of it.
    pub fn open(
        root: &Path,
        title: Option<&str>,
        inputs: Inputs,
        progress: &Progress,
    ) -> Result<(Self, Vec<(String, Failure)>), Failure> {
        inputs.protect_in(root, |name| [INDEX, SUMS, VERIFIER, RECORD].contains(&name))?;
        inputs.protect_in(&root.join(pages::COPIES), |name| name.ends_with(".js"))?;
        let lock = lock(root, progress);
        let record = read_record(root)?;
        let mut site = Self {
            root: root.to_owned(),
            title: (title.or(record.as_ref().map(|record| &*record.title)))
                .unwrap_or(DEFAULT_TITLE)
                .into(),
            is_new: record.is_none(),
            listings: BTreeMap::new(),
            damaged: BTreeMap::new(),
            withdrawn: BTreeSet::new(),
            documents: (record.as_ref().map(|record| record.documents.clone())).unwrap_or_default(),
            inputs,
            _lock: lock,
        };
        let mut faults = Vec::new();
        for filed in record.into_iter().flat_map(|record| record.certificates) {
            let (path, digest) = (root.join(&filed.file), filed.file_sha256.clone());
            let Some(bytes) = read(&path)? else {
                progress.tell(format_args!("{} is gone: dropping it", shown(&path)));
                let _ = fs::remove_file(root.join(pages::copy_name(&filed.file)));
                continue;
            };
            let is_as_recorded =
                |n: &Integer| sha256(&bytes) == digest && n.to_string().len() == filed.digits;
            match Certificate::from_bytes(&bytes) {
                Ok(certificate) if is_as_recorded(&certificate.n) => {
                    let formula = filed.formula.and_then(|text| Formula::read(&text).ok());
                    let formula = formula.filter(|formula| formula.value == certificate.n);
                    let formula = formula.map(|formula| formula.text);
                    let listing = Listing::new(&certificate, &bytes, filed.name, formula);
                    site.write_copy(&listing.filed.file, &bytes)?;
                    site.listings.insert(digest, listing);
                }
                _ => {
                    let reason = "has changed: publish its source again, or remove it";
                    let reason = format!("{} {reason}", shown(&path));
                    faults.push((digest.clone(), Failure::new(Status::NotPrime, reason)));
                    site.damaged.insert(digest, filed);
                }
            }
        }
        Ok((site, faults))
    }

    pub fn is_new(&self) -> bool {
        self.is_new
    }

    pub fn digests(&self) -> impl Iterator<Item = &String> {
        self.listings.keys()
    }

    pub fn has(&self, digest: &str) -> bool {
        self.listings.contains_key(digest)
    }

    /// The path of each listed certificate.
    pub fn paths(&self) -> impl Iterator<Item = PathBuf> {
        (self.listings.values()).map(|listing| self.root.join(&listing.filed.file))
    }

    /// Stops listing a file that is not a proof, and returns its path if it was listed. The file
    /// itself stays, since somebody else put it there.
    pub fn withdraw(&mut self, digest: &str) -> Option<PathBuf> {
        let file = self.listings.remove(digest)?.filed.file;
        self.withdrawn.insert(digest.into());
        let _ = fs::remove_file(self.root.join(pages::copy_name(&file)));
        Some(self.root.join(file))
    }

    pub fn has_withdrawn(&self, digest: &str) -> bool {
        self.withdrawn.contains(digest)
    }

    /// Stores a verified certificate, and says whether it is new here.
    pub fn add(&mut self, mut listing: Listing, bytes: &[u8]) -> Result<bool, Failure> {
        let filed = &mut listing.filed;
        if let Some(Listing { filed: kept, .. }) = self.listings.get_mut(&filed.file_sha256) {
            kept.formula = kept.formula.take().or(filed.formula.take());
            return Ok(false);
        }
        let (path, damaged) = (
            self.root.join(&filed.file),
            self.damaged.remove(&filed.file_sha256),
        );
        // A run that was killed may have left the start of the file.
        if damaged.is_none() && read(&path)?.is_some_and(|there| !bytes.starts_with(&there)) {
            return Err(in_the_way(&path));
        }
        filed.formula = (filed.formula.take()).or(damaged.and_then(|damaged| damaged.formula));
        self.put(&filed.file, bytes, write_without_sync)?;
        self.write_copy(&filed.file, bytes)?;
        self.listings.insert(filed.file_sha256.clone(), listing);
        Ok(true)
    }

    /// Gives a formula to the prime that is its value, and says whether there is one.
    pub fn set_formula(&mut self, formula: &Formula) -> bool {
        let mut found = false;
        for listing in self.listings.values_mut() {
            if listing.n == formula.value {
                listing.filed.formula = formula.is_worth_showing().then(|| formula.text.clone());
                found = true;
            }
        }
        found
    }

    /// The certificates of each prime: the largest prime first, and its shortest proof first.
    pub fn primes(&self) -> Vec<Vec<&Listing>> {
        let mut all = Vec::from_iter(self.listings.values());
        all.sort_by(|a, b| b.n.cmp(&a.n).then(a.length.cmp(&b.length)));
        all.chunk_by(|a, b| a.n == b.n).map(Vec::from).collect()
    }

    fn record(&self) -> Vec<u8> {
        let listed = self.primes().concat().into_iter().map(|one| &one.filed);
        let record = SiteRecord {
            format: FORMAT.into(),
            title: self.title.clone(),
            certificates: listed.chain(self.damaged.values()).collect(),
            documents: self.documents.clone(),
        };
        let json = serde_json::to_string_pretty(&record).expect("a record is text and numbers");
        (json + "\n").into_bytes()
    }

    /// Saves what has been verified so far, so that a run that is cut short need not start again.
    pub fn write_record(&self) -> Result<(), Failure> {
        match self.is_new && self.listings.is_empty() {
            true => Ok(()),
            false => self.put(RECORD, &self.record(), durable::write),
        }
    }

    pub fn write(&mut self) -> Result<(), Failure> {
        let documents = Documents::new(&self.root, &self.documents);
        let earlier_documents = std::mem::take(&mut self.documents);
        for document in documents.both() {
            self.put(&document.name, document.text.as_bytes(), durable::write)?;
            (self.documents).insert(document.name.clone(), sha256(&document.text));
        }
        let (format, python) = (&documents.format.name, &documents.python_verifier.name);
        let index = pages::index(&self.title, &self.primes(), format, python);
        let written = self.documents.iter();
        let mut sums = BTreeMap::from_iter(written.map(|(name, digest)| (&**name, digest.clone())));
        for (name, bytes) in [
            (RECORD, &*self.record()),
            (VERIFIER, pages::VERIFIER.as_bytes()),
            (INDEX, index.as_bytes()),
        ] {
            self.put(name, bytes, durable::write)?;
            sums.insert(name, sha256(bytes));
        }
        let listed = self.listings.iter();
        sums.extend(listed.map(|(digest, one)| (&*one.filed.file, digest.clone())));
        let line = |(name, digest)| format!("{digest}  {name}\n");
        let mut text = String::from_iter(sums.iter().map(line));
        // Lines that the publisher has added, about other files, stay.
        let earlier = read(&self.root.join(SUMS))?.unwrap_or_default();
        for line in String::from_utf8_lossy(&earlier).lines() {
            let name = line.get(66..).unwrap_or_default();
            let is_certificate = name.ends_with(&format!("-{line:.16}.cbor"));
            let is_certificate = is_certificate && name.starts_with("certificates/p");
            let was_document = (earlier_documents.get(name)).is_some_and(|it| line.starts_with(it));
            if !(sums.contains_key(name) || is_certificate || was_document) {
                text += &format!("{line}\n");
            }
        }
        self.put(SUMS, text.as_bytes(), durable::write)
    }

    fn write_copy(&self, file: &str, bytes: &[u8]) -> Result<(), Failure> {
        self.put(
            &pages::copy_name(file),
            pages::copy(bytes).as_bytes(),
            write_without_sync,
        )
    }

    /// Writes a file unless it has these contents already, so that an upload can skip it.
    fn put(
        &self,
        name: &str,
        bytes: &[u8],
        write: fn(&Path, &[u8]) -> std::io::Result<()>,
    ) -> Result<(), Failure> {
        let path = self.root.join(name);
        if read(&path)?.as_deref() == Some(bytes) {
            return Ok(());
        }
        // The site's own certificates may be inputs, for as long as they stay as they are.
        self.inputs.protect_from(&path)?;
        fs::create_dir_all(path.parent().unwrap_or(&self.root))
            .and_then(|()| write(&path, bytes))
            .map_err(|fault| Failure::io("write", &path, &fault))
    }
}

/// Does not wait for the disk. This suits certificates and their copies: there may be thousands, and
/// the next run notices one that a crash has damaged.
fn write_without_sync(path: &Path, bytes: &[u8]) -> std::io::Result<()> {
    fs::write(path, bytes)
}

/// A file's contents, if it exists.
fn read(path: &Path) -> Result<Option<Vec<u8>>, Failure> {
    match fs::read(path) {
        Ok(bytes) => Ok(Some(bytes)),
        Err(fault) if fault.kind() == ErrorKind::NotFound => Ok(None),
        Err(fault) => Err(Failure::io("read", path, &fault)),
    }
}

fn in_the_way(path: &Path) -> Failure {
    Failure::bad_input(format!(
        "{} is not known to be a file that publish wrote: move it, or choose another --out",
        shown(path)
    ))
}

/// The site's record, if it has one. This fails if a run would replace somebody else's file.
fn read_record(root: &Path) -> Result<Option<SiteRecord<Filed>>, Failure> {
    let parse = |bytes: Vec<u8>| {
        let record = serde_json::from_slice::<SiteRecord<Filed>>(&bytes).ok();
        let is_ours = |filed: &Filed| {
            let digest = &filed.file_sha256;
            hex::decode(digest).is_ok() && filed.file == file_name(filed.digits, digest)
        };
        record.filter(|record| record.format == FORMAT && record.certificates.iter().all(is_ours))
    };
    let path = root.join(RECORD);
    let unreadable = || {
        let reason = "is damaged, or from a newer release or another program";
        Failure::bad_input(format!(
            "{} {reason}: restore it, or choose another --out",
            shown(&path)
        ))
    };
    let record = read(&path)?.map(|bytes| parse(bytes).ok_or_else(unreadable));
    let record = record.transpose()?;
    for name in [INDEX, VERIFIER, SUMS] {
        let path = root.join(name);
        let is_ours = match (name, read(&path)?) {
            (_, None) => true,
            (SUMS, _) => record.is_some(),
            (_, Some(page)) => pages::is_ours(&page) && (name == VERIFIER || record.is_some()),
        };
        if !is_ours {
            return Err(in_the_way(&path));
        }
    }
    Ok(record)
}

/// Makes two runs take turns, on the systems that can lock a directory.
fn lock(root: &Path, progress: &Progress) -> Option<Lock> {
    let waiting = format!("waiting for another run to finish with {}", shown(root));
    let wait = || Lock::wait_for(root, || progress.tell(&waiting)).ok();
    progress.during(&waiting, wait)
}
