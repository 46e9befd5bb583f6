//! Short ways to name a long number or a certificate, and safe ways to show text.

use std::path::Path;

use ecprove_schema::Step;
use rug::Integer;
use sha2::{Digest, Sha256};

use crate::Certificate;

/// SHA-256, in lower-case hexadecimal.
pub fn sha256(bytes: impl AsRef<[u8]>) -> String {
    hex::encode(Sha256::digest(bytes))
}

/// Whether `text` is so many digits of lower-case hexadecimal.
pub fn is_digest(text: &str, length: usize) -> bool {
    text.len() == length && text.bytes().all(|b| matches!(b, b'0'..=b'9' | b'a'..=b'f'))
}

/// A name for the files that belong to `n`: the start of the SHA-256 of its decimal form.
pub fn fingerprint(n: &Integer) -> String {
    sha256(n.to_string())[..16].to_owned()
}

/// The count of decimal digits, without the sign.
pub fn digits(n: &Integer) -> u64 {
    n.as_abs().to_string().len() as u64
}

/// The decimal form, with the middle of a long one left out.
pub fn shortened(n: &Integer) -> String {
    const END: usize = 12;
    let decimal = n.to_string();
    if decimal.len() <= 3 * END + 4 {
        return decimal;
    }
    format!("{}...{}", &decimal[..END], &decimal[decimal.len() - END..])
}

/// The [`shortened`] form, with the count of digits.
pub fn sized(n: &Integer) -> String {
    format!("{} ({})", shortened(n), counted(digits(n), "digit"))
}

/// Whether the character can move the cursor, start a line or reorder the text around it.
pub fn is_unsafe_to_show(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Text with an escape for each character that [`is_unsafe_to_show`].
pub fn escaped(text: &str) -> String {
    with_escapes(text, |c| c.escape_default().to_string())
}

/// The same JSON, with an escape for each such character that an encoder leaves as it is.
pub fn escaped_json(json: &str) -> String {
    with_escapes(json, |c| match c {
        '\n' => c.to_string(),
        _ => format!("\\u{:04x}", u32::from(c)),
    })
}

fn with_escapes(text: &str, escape: fn(char) -> String) -> String {
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        match is_unsafe_to_show(c) {
            true => safe += &escape(c),
            false => safe.push(c),
        }
    }
    safe
}

/// A path, as a message may show it.
pub fn shown(path: &Path) -> String {
    escaped(&path.to_string_lossy())
}

/// A count with its noun, such as `1 step` or `2 steps`.
pub fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The name that the format gives to a step's kind.
pub fn step_name(step: &Step) -> &'static str {
    match step {
        Step::Cm(_) => "cm",
        Step::Field(_) => "field",
        Step::Ecpp(_) => "ecpp",
    }
}

/// The kinds of step in order of first use, such as `field+ecpp`; `small` where there are none.
pub fn methods(certificate: &Certificate) -> String {
    let mut names = Vec::new();
    for name in certificate.steps.iter().map(step_name) {
        if !names.contains(&name) {
            names.push(name);
        }
    }
    if names.is_empty() {
        return "small".into();
    }
    names.join("+")
}
