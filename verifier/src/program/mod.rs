//! The program around the checks: it reads files, calls the library and prints verdicts.

mod arguments;
mod number;
pub mod report;

use std::io::{self, IsTerminal, Read, Write};
use std::sync::{Arc, atomic::AtomicU64, atomic::Ordering::Relaxed};
use std::{fs::File, path::Path, time::Instant};

use ecprove_schema::{MAX_FILE_BYTES, decode_text};
use rug::Integer;

use crate::{Certificate, DecodeError, Options, Outcome, Rejection};
pub use arguments::{Arguments, refuse_files_as_options};
use report::{Failure, Report, failure};

const CLEAR_LINE: &str = "\x1b[K\r";

/// A certificate and its version, or why a file holds none.
pub type Decoded = Result<(Certificate, u64), Failure>;

/// Judges each file by `decode` and `verify`, and returns the exit status of the program `name`.
pub fn run(
    name: &str,
    arguments: &Arguments,
    decode: impl Fn(&[u8]) -> Decoded,
    verify: impl Fn(&Certificate, &Options) -> Outcome,
) -> u8 {
    let stop = |error: String| writeln!(io::stderr(), "{name}: {error}").map_or(2, |()| 2);
    let number = match arguments.number.as_deref().map(read_number).transpose() {
        Ok(number) => number,
        Err(error) => return stop(format!("--number: {error}")),
    };
    let check = |(certificate, version): (Certificate, u64)| {
        if number.as_ref().is_some_and(|number| *number != certificate.n) {
            return Err(failure("number", "it is about a number other than that of --number"));
        }
        let Arguments { max_bits, threads, quiet, .. } = *arguments;
        let (threads, progress) = (threads.map_or(0, usize::from), (!quiet).then(progress));
        let options = Options { threads, max_bits, version, progress, ..Options::default() };
        let verdict = verify(&certificate, &options);
        if !quiet && io::stderr().is_terminal() {
            let _ = write!(io::stderr(), "{CLEAR_LINE}");
        }
        let fault = |Rejection { step, check, reason }| Failure { step, ..failure(check, reason) };
        verdict.map(|()| certificate).map_err(fault)
    };
    let mut worst = 0;
    for path in &arguments.files {
        let bytes = read(path).map_err(|error| match error.kind() {
            io::ErrorKind::FileTooLarge => failure("limit", DecodeError::TooLarge),
            _ => failure("io", error),
        });
        let file_sha256 = bytes.as_ref().ok().map(report::sha256);
        let outcome = bytes.and_then(|bytes| decode(&bytes)).and_then(check);
        let status = outcome.as_ref().map_or_else(|fault| 1 + u8::from(fault.check == "io"), |_| 0);
        let report = Report { file: path.display().to_string(), file_sha256, outcome };
        let written = match (arguments.json, arguments.quiet, status) {
            (true, ..) => writeln!(io::stdout(), "{}", report.json()),
            (_, true, 0) => Ok(()),
            (_, false, 0 | 1) => writeln!(io::stdout(), "{}", report.text()),
            _ => writeln!(io::stderr(), "{}", report.text()),
        };
        if let Err(error) = written {
            return stop(error.to_string());
        }
        worst = worst.max(status);
    }
    worst
}

fn read_number(argument: &str) -> io::Result<Integer> {
    match argument.strip_prefix('@') {
        Some(path) => number::parse(&decode_text(&read(path.as_ref())?)),
        None => number::parse(argument),
    }
    .map_err(io::Error::other)
}

/// Reads a file or standard input, but never much past the limit.
fn read(path: &Path) -> io::Result<Vec<u8>> {
    let (most, mut bytes) = (MAX_FILE_BYTES as u64 + 1, Vec::new());
    let length = match path == Path::new("-") {
        true => io::stdin().take(most).read_to_end(&mut bytes)?,
        false if path.metadata()?.len() >= most => usize::MAX,
        false => File::open(path)?.take(most).read_to_end(&mut bytes)?,
    };
    if length <= MAX_FILE_BYTES { Ok(bytes) } else { Err(io::ErrorKind::FileTooLarge.into()) }
}

/// Reads our own format.
pub fn decode(bytes: &[u8]) -> Decoded {
    Certificate::with_version(bytes).map_err(|error| failure("decode", error))
}

/// Shows progress on standard error: each second on a terminal, and each minute in a log.
fn progress() -> Arc<dyn Fn(f64) + Send + Sync> {
    let (start, shown) = (Instant::now(), AtomicU64::new(0));
    let (period, end) = if io::stderr().is_terminal() { (1, CLEAR_LINE) } else { (60, "\n") };
    Arc::new(move |done| {
        let seconds = start.elapsed().as_secs();
        if shown.swap(seconds / period, Relaxed) < seconds / period {
            let _ = write!(io::stderr(), "{}{end}", report::progress(done, seconds));
        }
    })
}
