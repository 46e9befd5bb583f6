//! Files that hold no numbers to read, each refused by its name.

use std::borrow::Cow;

use super::entry::MAX_BYTES;
use super::fault::at_line;
use super::grammar::Grammar;
use super::text::{SEPARATORS, is_space, numbered, trim};
use crate::error::LINE_LIMIT;
use crate::{Error, contents};

/// Bounds the commas, spaces and other separators on one line.
const MAX_SEPARATORS: usize = 1 << 22;

/// PEM, OpenSSL's `-text`, PuTTY, BIND and JWK.
static PRIVATE_KEY: Grammar = Grammar::new(
    r#"(?s)----\ ?BEGIN.*PRIVATE\ KEY | [Pp]rivate-[Kk]ey(-format)?: | privateExponent:
       | prime1:.*prime2: | priv:.*pub: | pub:.*priv: | PuTTY-User-Key-File
       | "kty".*"d" | "d".*"kty""#,
);
static WORKTODO: Grammar = Grammar::new(
    r"^((Advanced)?Test=|DoubleCheck=|(PRP(DC)?|Factor|Pfactor|Pminus1|Pplus1|ECM2?|Cert)=.*,)",
);

/// The text in a file's bytes, or what the file is instead.
pub fn text_of(bytes: &[u8]) -> Result<Cow<'_, str>, Error> {
    const DER: &str = "the file is binary DER, which may be a private key: if it holds parameters, \
         turn it into PEM with openssl's -inform DER";
    const SPREADSHEET: &str = "; if it is a spreadsheet, save it as CSV";
    let reason = match (bytes, contents::unpacking(bytes)) {
        ([b'P', b'K', ..], Some(advice)) => advice + SPREADSHEET,
        (_, Some(advice)) => advice,
        ([0xd0, 0xcf, 0x11, 0xe0, ..], _) => format!("the file is Microsoft Office's{SPREADSHEET}"),
        ([b'%', b'P', b'D', b'F', ..], _) => "the file is a PDF: copy the numbers out of it".into(),
        ([0xd9, 0xd9, 0xf7, ..], _) => "the file is a certificate: `ecverify` checks it".into(),
        ([0x30, 0x81..=0x83, ..], _) => DER.into(),
        ([0x30, size, 2 | 6, ..], _) if usize::from(*size) + 2 == bytes.len() => DER.into(),
        _ => return Ok(contents::plain_text(bytes)),
    };
    Err(Error::BadInput(reason))
}

/// Refuses a text that is past the limits, or in a format that is known and not read.
/// No message quotes any of it, since it may be a private key.
pub fn refuse(text: &str) -> Result<(), Error> {
    let start = String::from_iter(text.chars().filter(|&c| !is_space(c)).take(16));
    let starts = |marks: &[&str]| marks.iter().any(|mark| start.starts_with(mark));
    let reason = if text.contains([':', '"', 'K']) && PRIVATE_KEY.matches(text) {
        "this is a private key, and a certificate publishes its number: nothing was read"
    } else if starts(&["{\"", "[{", "[\""]) || text.trim_start().lines().next() == Some("[") {
        "this is JSON, which is not read: give one number a line, as `jq -r` prints them"
    } else if starts(&["<!", "<?xml", "<html", "<table"]) {
        "this is a web page or XML: copy the numbers out of it, or download the raw file"
    } else if starts(&["(*"]) && text.contains("Coq") {
        "this is a proof for Coq, which `coqc` checks"
    } else if starts(&["d9d9f7"]) {
        "this is a certificate in hexadecimal: `ecverify` checks it"
    } else {
        let fault = numbered(text).find_map(|(line, text)| Some(at_line(line, fault(text)?)));
        return fault.map_or(Ok(()), Err);
    };
    Err(Error::BadInput(reason.into()))
}

fn fault(line: &str) -> Option<&'static str> {
    let separators = line.bytes().filter(|byte| SEPARATORS.contains(byte));
    if line.len() > MAX_BYTES || separators.count() > MAX_SEPARATORS {
        Some(LINE_LIMIT)
    } else if line.contains('=') && WORKTODO.matches(trim(line)) {
        Some("this is Prime95's worktodo.txt, which has exponents: write formulas, as in 2^101-1")
    } else {
        let is_certificate = trim(line).ends_with(" - Primality Certificate]");
        is_certificate.then_some("this is a certificate: `ecprove convert` reads it")
    }
}
