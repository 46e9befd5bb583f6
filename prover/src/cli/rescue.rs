//! Keeps a finished certificate that cannot go where it was meant to.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::failure::Failure;
use super::format::{Format, hex_lines};
use crate::describe::{fingerprint, shown};
use crate::{Certificate, durable};

/// `ulimit -f` counts in blocks of this size.
const MIN_PART: usize = 512;

/// Keeps a certificate that could not be written: in another directory, or as CBOR, which is the
/// shortest format, or at worst in parts and in the message.
pub fn rescue(
    mut failure: Failure,
    certificate: &Certificate,
    format: Format,
    bytes: &[u8],
) -> Failure {
    let cbor = certificate.to_cbor();
    let save = |format, bytes: &[u8]| {
        [PathBuf::new(), std::env::temp_dir()]
            .iter()
            .find_map(|directory| save_in(directory, certificate, format, bytes).ok())
    };
    let saved = save(format, bytes).or_else(|| save(Format::Cbor, &cbor));
    failure.message += &match saved {
        Some(path) => format!("\nthe certificate is saved as {} instead", shown(&path)),
        None => {
            let parts = save_parts(certificate, &cbor).map(|directory| {
                let directory = shown(&directory);
                format!("\nit is saved in parts: `cat {directory}/* > cert.cbor` joins them")
            });
            format!(
                "{}\nno file could hold it, so here is the certificate as hexadecimal text:\n{}",
                parts.unwrap_or_default(),
                String::from_utf8_lossy(&hex_lines(&cbor)).trim_end()
            )
        }
    };
    failure
}

/// Saves under a name that is made from the number and that no file has yet.
pub fn save_in(
    directory: &Path,
    certificate: &Certificate,
    format: Format,
    bytes: &[u8],
) -> io::Result<PathBuf> {
    let stem = format!("ecprove-{}", fingerprint(&certificate.n));
    let mut path = directory.join(format.file_name(&stem));
    let mut copy = 1;
    loop {
        match durable::write_new(&path, bytes) {
            Err(fault) if fault.kind() == ErrorKind::AlreadyExists => copy += 1,
            written => return written.map(|()| path),
        }
        path = directory.join(format.file_name(&format!("{stem}-{copy}")));
    }
}

/// Saves the certificate in a new directory, in parts as long as `ulimit -f` allows. Printing it is
/// not enough, since that limit also truncates a log, and the text is twice as long.
fn save_parts(certificate: &Certificate, mut rest: &[u8]) -> io::Result<PathBuf> {
    let name = format!("ecprove-{}.parts-", fingerprint(&certificate.n));
    let directory = tempfile::Builder::new().prefix(&name).tempdir_in(".")?;
    let (mut size, mut count) = (rest.len().next_power_of_two(), 0);
    while !rest.is_empty() {
        let (part, later) = rest.split_at(size.min(rest.len()));
        match durable::write_new(&directory.path().join(format!("{count:07}")), part) {
            Err(fault) if fault.kind() == ErrorKind::FileTooLarge && size > MIN_PART => size /= 2,
            written => (rest, count) = written.map(|()| (later, count + 1))?,
        }
    }
    Ok(directory.keep())
}
