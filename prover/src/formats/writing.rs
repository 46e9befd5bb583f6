//! The choice among the formats that are written.

use rug::Integer;

use super::coq::to_coq;
use super::export::{to_pari, to_primo};
use crate::call::call;
use crate::describe::shortened;
use crate::{Certificate, Error, Event, Options};

/// Another tool's format, for [`export`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ExportFormat {
    /// Primo's format 4, unsigned.
    Primo,
    /// The ECPP vector that PARI/GP's `primecertisvalid` checks.
    Pari,
    /// A proof for `coqc`, which needs the library Coqprime.
    Coq,
}

/// A certificate as the text of another tool's file. Nothing here checks the proof.
///
/// Every format holds a proof by [`Method::Ecpp`](crate::Method::Ecpp). For Coq, a short number whose
/// step has no counterpart is proved afresh, and the observer gets an [`Event::Warning`] of that.
///
/// ```
/// use ecprove::{ExportFormat, Method, Options, convert, export, prove};
///
/// let mut options = Options::default();
/// options.method = Method::Ecpp;
/// let certificate = prove(&((1u128 << 89) - 1).into(), &options)?;
/// let text = export(&certificate, ExportFormat::Primo, &options)?;
/// assert_eq!(convert(text.as_bytes(), &options)?.certificate.n, certificate.n);
/// # Ok::<(), ecprove::ConvertError>(())
/// ```
///
/// # Errors
///
/// [`Error::NotApplicable`] if the format cannot hold a step, and [`Error::BadInput`] if the steps do
/// not fit together.
pub fn export(
    certificate: &Certificate,
    format: ExportFormat,
    options: &Options,
) -> Result<String, Error> {
    let announce = |n: &Integer| {
        if let Some(observer) = &options.observer {
            observer(&Event::Warning(format!(
                "Coqprime cannot check the step for {}, so that number is proved afresh by ECPP",
                shortened(n)
            )));
        }
    };
    call(options, || match format {
        ExportFormat::Primo => to_primo(certificate),
        ExportFormat::Pari => to_pari(certificate),
        ExportFormat::Coq => to_coq(certificate, announce),
    })
}
