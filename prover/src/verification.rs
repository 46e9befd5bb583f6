//! A verdict on a file of any format, for a caller of the library.

use ecprove_schema::MAX_BITS;
use ecverify::Rejection;
use rug::Integer;

use crate::call::call;
use crate::describe::sized;
use crate::formats::{PAST_MAX_BITS, Parsed, verifier_options};
use crate::{Conversion, ConvertError, Error, Options, checking};

/// What [`verify`] asks of a file. Start from `Verification::default()`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verification {
    /// Refuse a proof of any other number.
    pub number: Option<Integer>,
    /// Give no verdict on a certificate with any n of more bits. The default is the format's limit.
    pub max_bits: u32,
    /// Run the long loops of the checks on the prover's arithmetic, which must then be trusted. The
    /// default is `ecverify`'s own.
    pub fast: bool,
}

impl Default for Verification {
    fn default() -> Self {
        Self {
            number: None,
            max_bits: MAX_BITS,
            fast: false,
        }
    }
}

/// Why [`verify`] did not pass a file. None of these says that the number is composite.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum VerifyError {
    /// The file holds no certificate, or another tool's certificate does not convert.
    #[error(transparent)]
    Undecodable(ConvertError),
    /// The certificate is about this number, and not the one asked for.
    #[error("the certificate is about another number, {}", sized(.0))]
    OtherNumber(Integer),
    /// A check fails. For another tool's certificate, the step is one of the converted proof.
    #[error(transparent)]
    Rejected(Rejection),
    /// The file is past a limit, or of a newer version. This is no verdict on the proof.
    #[error("{0}")]
    Limit(String),
    /// The check was not made, as when it is cancelled.
    #[error(transparent)]
    Prover(#[from] Error),
}

/// Checks a certificate in any [`Source`](crate::Source) format. `Ok` proves its number prime.
///
/// The checks are always those of `ecverify`, whatever `options.verify` is, and a file's own version
/// is enforced.
///
/// ```
/// use ecprove::{Options, Verification, VerifyError, prove, verify};
///
/// let (options, mut verification) = (Options::default(), Verification::default());
/// let mut certificate = prove(&((1u128 << 89) - 1).into(), &options)?;
/// verification.fast = true;
/// verify(&certificate.to_cbor(), &verification, &options)?;
///
/// verification.max_bits = 80;
/// let outcome = verify(&certificate.to_cbor(), &verification, &options);
/// assert!(matches!(outcome, Err(VerifyError::Limit(_))));
///
/// certificate.n += 2;
/// let outcome = verify(&certificate.to_cbor(), &Verification::default(), &options);
/// assert!(matches!(outcome, Err(VerifyError::Rejected(_))));
/// # Ok::<(), VerifyError>(())
/// ```
pub fn verify(
    file: &[u8],
    verification: &Verification,
    options: &Options,
) -> Result<Conversion, VerifyError> {
    call(options, || {
        let parsed = Parsed::for_verifier(file).map_err(undecodable)?;
        // These come first, since to convert another tool's certificate may take long.
        if (verification.number.as_ref()).is_some_and(|number| number != parsed.n()) {
            return Err(VerifyError::OtherNumber(parsed.n().clone()));
        }
        if parsed.conversion_bits() > verification.max_bits {
            return Err(VerifyError::Limit(format!("check limit: {PAST_MAX_BITS}")));
        }
        let (conversion, version) = parsed.convert(options).map_err(undecodable)?;
        let certificate = &conversion.certificate;
        let mut settings = verifier_options(certificate, options);
        (settings.max_bits, settings.version) = (verification.max_bits, version);
        let verdict = match verification.fast {
            true => checking::verify(certificate, options.backend, &settings),
            false => ecverify::verify(certificate, &checking::cancellable(&settings)),
        };
        match verdict {
            Ok(()) => Ok(conversion),
            Err(limit) if limit.check == "limit" => Err(VerifyError::Limit(limit.to_string())),
            Err(rejection) => Err(VerifyError::Rejected(rejection)),
        }
    })
}

fn undecodable(error: ConvertError) -> VerifyError {
    match error {
        ConvertError::Prover(error) => VerifyError::Prover(error),
        error if error.is_limit() => VerifyError::Limit(error.to_string()),
        error => VerifyError::Undecodable(error),
    }
}
