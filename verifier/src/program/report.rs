//! What is printed about one file.

use std::collections::BTreeSet;

use ecprove_schema::{Certificate, Step};
use sha2::{Digest, Sha256};

/// Why a file is not a proof.
pub struct Failure {
    pub step: Option<usize>,
    /// A label of the library's, or `io`, `decode` or `number`.
    pub check: &'static str,
    pub reason: String,
}

pub fn failure(check: &'static str, reason: impl ToString) -> Failure {
    Failure { step: None, check, reason: reason.to_string() }
}

/// The outcome for one file.
pub struct Report {
    pub file: String,
    pub file_sha256: Option<String>,
    pub outcome: Result<Certificate, Failure>,
}

pub fn sha256(bytes: impl AsRef<[u8]>) -> String {
    hex::encode(Sha256::digest(bytes))
}

impl Report {
    pub fn text(&self) -> String {
        let file = escape(&self.file, "");
        let certificate = match &self.outcome {
            Ok(certificate) => certificate,
            Err(Failure { step, check, reason }) => {
                let step = step.map_or(String::new(), |step| format!("step {step}, "));
                let reason = escape(reason, "");
                return match *check {
                    "io" => format!("{file}: cannot be read: {reason}"),
                    "limit" => format!("{file}: NOT CHECKED: {step}past a limit: {reason}"),
                    "decode" | "number" => format!("{file}: REJECTED: {reason}"),
                    _ => format!("{file}: REJECTED: {step}check {check}: {reason}"),
                };
            }
        };
        let mut number = certificate.n.to_string();
        let (digits, digest) = (number.len(), sha256(&number));
        if digits > 60 {
            number.replace_range(25..digits - 25, "...");
        }
        format!(
            "{file}: PRIME
  number          {number}
  digits          {digits}
  number SHA-256  {digest}
  file SHA-256    {}
  methods         {}
  steps           {}",
            self.file_sha256.as_deref().unwrap_or_default(),
            methods(certificate).join(", "),
            certificate.steps.len(),
        )
    }

    pub fn json(&self) -> String {
        let quote = |text: &str| format!("\"{}\"", escape(text, "\"\\"));
        let details = match &self.outcome {
            Ok(certificate) => {
                let (n, steps) = (certificate.n.to_string(), certificate.steps.len());
                let (digits, digest, methods) = (n.len(), sha256(&n), methods(certificate));
                format!(r#""prime","number":"{n}","digits":{digits},"number_sha256":"{digest}","#)
                    + &format!(r#""methods":{methods:?},"steps":{steps}"#)
            }
            Err(Failure { step, check, reason }) => {
                let step = step.map_or("null".to_owned(), |step| step.to_string());
                format!(r#""rejected","step":{step},"check":"{check}","reason":{}"#, quote(reason))
            }
        };
        let digest = self.file_sha256.as_deref().map_or("null".to_owned(), quote);
        format!(r#"{{"file":{},"file_sha256":{digest},"verdict":{details}}}"#, quote(&self.file))
    }
}

/// A line of progress, when this share of the work has taken so many seconds.
pub fn progress(done: f64, seconds: u64) -> String {
    let left = (seconds as f64 * (1.0 - done) / done) as u64;
    format!("{:5.1}% {}:{:02}:{:02} left", done * 100.0, left / 3600, left / 60 % 60, left % 60)
}

/// The kinds of step used, in alphabetical order. A number below 2^64 needs none.
fn methods(certificate: &Certificate) -> Vec<&'static str> {
    let kinds = certificate.steps.iter().map(|step| match step {
        Step::Cm(_) => "cm",
        Step::Field(_) => "field",
        Step::Ecpp(_) => "ecpp",
    });
    let kinds = Vec::from_iter(BTreeSet::from_iter(kinds));
    if kinds.is_empty() { vec!["small"] } else { kinds }
}

/// Escapes, as JSON does, these characters and all with which a name or a key could fake a verdict:
/// controls, line breaks, invisible characters, marks of direction, and the verdict's own colon.
pub fn escape(text: &str, special: &str) -> String {
    let unseen = |c| matches!(c as u32, 0x61c | 0x200b..0x2010 | 0x2028..0x202f | 0x2060..0x2070);
    let one = |c: char| match c.is_control() || unseen(c) || special.contains(c) {
        true => format!("\\u{:04x}", u32::from(c)),
        false => c.to_string(),
    };
    String::from_iter(text.chars().map(one)).replace(": PRIME", "\\u003a PRIME")
}
