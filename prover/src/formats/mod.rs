//! Other tools' certificates: Primo's, PARI/GP's and Math::Prime::Util's, and Coqprime's, which is
//! only written.
//!
//! A reader turns text into claims, [`assemble`](assemble::assemble) turns those into a certificate,
//! and the verifier checks that like any other. So no proof rests on the code here.

mod assemble;
mod claim;
mod classical;
mod cm_text;
mod coq;
mod elliptic;
mod export;
mod gp_screen;
mod inspect;
mod mpu;
mod pari;
mod pari_text;
mod primo;
mod writing;

use std::fmt;
use std::sync::Arc;

use ecprove_schema::{DecodeError, VERSION};
use rug::Integer;

use crate::call::call;
use crate::contents::{TOO_LARGE_UNPACKED, gunzipped, plain_text, unpacking};
use crate::describe::digits;
use crate::{Certificate, Error, Event, Options};
use assemble::{Assembled, assemble};
use claim::{Claims, TOO_LONG, refusal};
pub(crate) use coq::suits_coq;
pub(crate) use export::PROVE_AGAIN;
pub use inspect::{Outline, OutlinedStep, outline};
pub use writing::{ExportFormat, export};

/// What [`convert`] made of a file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Conversion {
    /// The proof, in our format.
    pub certificate: Certificate,
    /// The format that the file was in.
    pub source: Source,
    /// A sentence for each number that had to be proved afresh.
    pub notices: Vec<String>,
}

/// A format that [`convert`] reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Source {
    /// Our own, as CBOR or hexadecimal text.
    Ecprove,
    /// Primo's format 2, 3 or 4. CM and PARI/GP write the last too.
    Primo,
    /// PARI/GP's ECPP vector, which CM also writes, or its export as text or for Magma.
    PariEcpp,
    /// PARI/GP's N−1 vector.
    PariNMinusOne,
    /// Math::Prime::Util's text.
    MathPrimeUtil,
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Ecprove => "ecprove",
            Self::Primo => "Primo",
            Self::PariEcpp => "PARI/GP ECPP",
            Self::PariNMinusOne => "PARI/GP N-1",
            Self::MathPrimeUtil => "Math::Prime::Util",
        })
    }
}

/// Why [`convert`] refused a file. None of these says that the number is composite.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ConvertError {
    /// The file is in no known format, or is damaged outside its steps.
    #[error("{0}")]
    Unreadable(String),
    /// A step is malformed, missing or false.
    #[error("{step}: {reason}")]
    #[non_exhaustive]
    Step {
        /// The step as its own file counts it, such as `step 3` or `block 2 (BLS5)`.
        step: String,
        /// What is wrong with it.
        reason: String,
    },
    /// The back end is missing, the call was cancelled, or a number had to be proved afresh and that
    /// failed.
    #[error(transparent)]
    Prover(Error),
}

impl From<Error> for ConvertError {
    fn from(error: Error) -> Self {
        Self::Prover(error)
    }
}

impl ConvertError {
    /// Whether the file is past a limit, or of a newer version. It may then be sound.
    pub fn is_limit(&self) -> bool {
        // As in `Error::kind`, released variants have only their phrases to tell by.
        let (Self::Unreadable(reason) | Self::Step { reason, .. }) = self else {
            return false;
        };
        let version = reason.strip_prefix("unknown version ");
        let version = version.and_then(|rest| rest.split(':').next()?.parse::<u64>().ok());
        reason.starts_with("check limit:")
            || reason.ends_with(TOO_LONG)
            || *reason == DecodeError::TooLarge.to_string()
            || reason == TOO_LARGE_UNPACKED
            || version.is_some_and(|version| version > VERSION)
    }
}

/// Reads a certificate in any [`Source`] format, which is told by content, and gives it in ours.
/// It may be compressed with gzip.
///
/// The result is verified unless `options.verify` is off; without that, a false curve step can get
/// through. `backend` applies throughout, `threads` and `observer` to verifying, and `seed` where a
/// sound step has no counterpart, and its number is proved afresh.
///
/// ```
/// let pari = "[18446744073709551629, [2, 7, 658812288346769701]]";
/// let conversion = ecprove::convert(pari.as_bytes(), &ecprove::Options::default())?;
/// assert_eq!(conversion.source, ecprove::Source::PariNMinusOne);
/// assert_eq!(conversion.certificate.n, (1u128 << 64) + 13);
/// # Ok::<(), ecprove::ConvertError>(())
/// ```
pub fn convert(bytes: &[u8], options: &Options) -> Result<Conversion, ConvertError> {
    call(options, || {
        let (assembled, source) = Parsed::new(bytes)?.assemble(options)?;
        if options.verify {
            verify(&assembled, options)?;
        }
        Ok(conversion(assembled, source))
    })
}

fn conversion(assembled: Assembled, source: Source) -> Conversion {
    Conversion {
        certificate: assembled.certificate,
        source,
        notices: assembled.notices,
    }
}

/// The verifier's words for its limit, which [`Parsed::conversion_bits`] lets a caller apply sooner.
pub(crate) const PAST_MAX_BITS: &str = "an n has more bits than are allowed";

/// A file of any format that has been read, before any long arithmetic.
pub(crate) enum Parsed {
    /// Ours, with the version that a verifier must enforce.
    Own(Certificate, u64),
    Foreign(Claims, Source),
}

impl Parsed {
    /// Refuses a file of ours that needs a later version than it has.
    fn new(bytes: &[u8]) -> Result<Self, ConvertError> {
        let bytes = gunzipped(bytes).map_err(ConvertError::Unreadable)?;
        match Certificate::from_bytes(&bytes) {
            Ok(certificate) => Ok(Self::Own(certificate, VERSION)),
            Err(not_ours) => {
                read(&bytes, &not_ours).map(|(claims, source)| Self::Foreign(claims, source))
            }
        }
    }

    /// Leaves the version of a file of ours to the verifier, as `ecverify` does.
    pub fn for_verifier(bytes: &[u8]) -> Result<Self, ConvertError> {
        let bytes = gunzipped(bytes).map_err(ConvertError::Unreadable)?;
        match Certificate::with_version(&bytes) {
            Ok((certificate, version)) => Ok(Self::Own(certificate, version)),
            Err(_) => Self::new(&bytes),
        }
    }

    /// The number that it claims to prove.
    pub fn n(&self) -> &Integer {
        match self {
            Self::Own(certificate, _) => &certificate.n,
            Self::Foreign(proof, _) => &proof.n,
        }
    }

    /// The length of the longest modulus that the conversion would compute with.
    pub fn conversion_bits(&self) -> u32 {
        let Self::Foreign(proof, _) = self else {
            return 0;
        };
        let lengths = proof.claims.iter().map(|claim| claim.n.significant_bits());
        lengths.max().unwrap_or(0)
    }

    /// The certificate, which is yet to be checked, and the version to check it by.
    pub fn convert(self, options: &Options) -> Result<(Conversion, u64), ConvertError> {
        let version = match self {
            Self::Own(_, version) => version,
            Self::Foreign(..) => VERSION,
        };
        let (assembled, source) = self.assemble(options)?;
        Ok((conversion(assembled, source), version))
    }

    fn assemble(self, options: &Options) -> Result<(Assembled, Source), ConvertError> {
        match self {
            Self::Foreign(proof, source) => Ok((assemble(&proof, options)?, source)),
            Self::Own(certificate, _) => {
                let labels = (1..=certificate.steps.len()).map(|i| format!("step {i}"));
                let assembled = Assembled {
                    labels: labels.collect(),
                    certificate,
                    notices: Vec::new(),
                };
                Ok((assembled, Source::Ecprove))
            }
        }
    }
}

fn read(bytes: &[u8], not_ours: &DecodeError) -> Result<(Claims, Source), ConvertError> {
    let unreadable = |reason: &str| Err(ConvertError::Unreadable(reason.into()));
    let is_damaged = bytes.starts_with(&[0xd9, 0xd9]);
    if is_damaged || matches!(not_ours, DecodeError::TooLarge | DecodeError::Version(_)) {
        return unreadable(&not_ours.to_string());
    }
    if let Some(advice) = unpacking(bytes) {
        return unreadable(&advice);
    }
    let text = plain_text(bytes);
    let text = match text.contains('\n') {
        true => text,
        false => text.replace('\r', "\n").into(),
    };
    if let Some(read) = by_header(&text) {
        return read;
    }
    let value = gp_screen::value(&text).map_err(ConvertError::Unreadable)?;
    if let Some(read) = by_header(&value).or_else(|| pari_text::read(&value)) {
        return read;
    }
    match pari::expression(&value) {
        Some(expression) => pari::read(&expression),
        None if text.trim_start().starts_with("[PRIMO") => unreadable(
            "this is one of Primo's reports, and not its certificate, which is the .out file",
        ),
        None if matches!(not_ours, DecodeError::Foreign(_)) => unreadable(
            "the file is not a certificate of ecprove, Primo, CM, PARI/GP or Math::Prime::Util",
        ),
        None => unreadable(&not_ours.to_string()),
    }
}

/// `None` unless the text has Primo's or Math::Prime::Util's header.
fn by_header(text: &str) -> Option<Result<(Claims, Source), ConvertError>> {
    let text = from_header(text)?;
    Some(match text.starts_with(primo::HEADER) {
        true => primo::read(text).map(|claims| (claims, Source::Primo)),
        false => mpu::read(text).map(|claims| (claims, Source::MathPrimeUtil)),
    })
}

/// The text from the first line that is Primo's or Math::Prime::Util's header.
fn from_header(mut text: &str) -> Option<&str> {
    loop {
        text = text.trim_start();
        let (line, rest) = text.split_once('\n').unwrap_or((text, ""));
        match line.trim_end() {
            primo::HEADER | mpu::HEADER => return Some(text),
            "" => return None,
            _ => text = rest,
        }
    }
}

/// The verifier's options for the threads and the observer of ours.
pub(crate) fn verifier_options(certificate: &Certificate, options: &Options) -> ecverify::Options {
    let mut settings = ecverify::Options::default();
    settings.threads = options.threads;
    if let Some(observer) = options.observer.clone() {
        let (digits_left, start) = (digits(&certificate.n), std::time::Instant::now());
        settings.progress = Some(Arc::new(move |fraction| {
            let share_left = (1.0 - fraction).max(0.0) / fraction;
            observer(&Event::Progress {
                stage: "verifying",
                digits_left,
                fraction,
                time_left: (fraction > 0.01).then(|| start.elapsed().mul_f64(share_left)),
            });
        }));
    }
    settings
}

fn verify(assembled: &Assembled, options: &Options) -> Result<(), ConvertError> {
    let certificate = &assembled.certificate;
    let settings = verifier_options(certificate, options);
    crate::checking::verify(certificate, options.backend, &settings).map_err(|rejection| {
        let reason = format!("check {}: {}", rejection.check, rejection.reason);
        match rejection
            .step
            .and_then(|step| assembled.labels.get(step - 1))
        {
            Some(label) => refusal(label, reason),
            None => ConvertError::Unreadable(reason),
        }
    })
}
