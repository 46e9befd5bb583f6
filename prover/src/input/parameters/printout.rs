//! DH, DSA and EC parameters, as OpenSSL's `-text` prints them.

use rug::Integer;

use super::parameter::{NAMED_CURVE, Parameter, Role};
use crate::Error;
use crate::input::fault::at_line;
use crate::input::text::{is_decimal, is_hex, numbered, trim};

const NO_PRIME: &str = "this printout does not show its prime: give the parameters as PEM";

/// A label, and what follows it up to the next.
struct Printed<'a> {
    line: usize,
    /// In lower case.
    label: String,
    beside: &'a str,
    /// The lines of bytes below it, joined.
    below: String,
}

/// The numbers in `text`; none if it is no such printout.
pub fn read(text: &str) -> Result<Vec<Parameter>, Error> {
    let signs = ["Parameters: (", "Field Type:", "G:", "enerator"];
    if !signs.iter().any(|sign| text.contains(sign)) {
        return Ok(Vec::new());
    }
    let fields = fields(text);
    let is_heading = |field: &Printed| field.label.ends_with("parameters") && bits(field).is_some();
    let is_curve =
        |field: &Printed| field.label.starts_with("ec") || field.label.starts_with("sm2");
    let is_generator = |field: &Printed| field.label == "g" || field.label.starts_with("generator");
    let has_bytes = |field: &Printed| role(field) == Some(Role::Prime) && !field.below.is_empty();
    let heading = fields.iter().find(|field| is_heading(field));
    if heading.is_none() && !(fields.iter().any(is_generator) && fields.iter().any(has_bytes)) {
        return Ok(Vec::new());
    }
    let (mut numbers, mut sized) = (Vec::new(), None);
    for field in &fields {
        if is_heading(field) {
            // A heading gives the size of a curve's order, and otherwise that of the prime.
            let role = if is_curve(field) {
                Role::Order
            } else {
                Role::Prime
            };
            sized = bits(field).map(|bits| (role, bits));
        } else if let Some(role) = role(field) {
            let size = sized.filter(|&(sized, _)| sized == role);
            let fits = |n: &Integer| size.is_none_or(|(_, bits)| bits == n.significant_bits());
            let n = value(field).filter(fits);
            let n = n.ok_or_else(|| at_line(field.line, "this number is cut short or damaged"))?;
            numbers.push(Parameter::from_hex(field.line, role, &format!("{n:x}")));
        }
    }
    match heading.filter(|_| numbers.is_empty()) {
        Some(heading) if is_curve(heading) => Err(at_line(heading.line, NAMED_CURVE)),
        Some(heading) => Err(at_line(heading.line, NO_PRIME)),
        None => Ok(numbers),
    }
}

fn fields(text: &str) -> Vec<Printed<'_>> {
    let mut fields: Vec<Printed> = Vec::new();
    for (line, text) in numbered(text).map(|(number, line)| (number, trim(line))) {
        let (label, beside) = text.split_once(':').unwrap_or((text, ""));
        match fields.last_mut() {
            _ if text.is_empty() => {}
            // Lines of bytes are joined by their last colons, so a damaged one shows.
            Some(last) if (label.len() == 2 && is_hex(label)) || last.below.ends_with(':') => {
                last.below += text;
            }
            _ => fields.push(Printed {
                line,
                label: label.to_lowercase(),
                beside: trim(beside),
                below: String::new(),
            }),
        }
    }
    fields
}

fn role(field: &Printed) -> Option<Role> {
    match field.label.as_str() {
        "p" | "prime" | "prime p" => Some(Role::Prime),
        "q" | "order" | "subgroup order" | "subgroup order q" => Some(Role::Order),
        _ => None,
    }
}

/// The size in a heading's `(2048 bit)`.
fn bits(field: &Printed) -> Option<u32> {
    let size = field.beside.strip_prefix('(')?.strip_suffix(" bit)")?;
    size.parse().ok()
}

/// Bytes between colons, or a short number as `23 (0x17)`.
fn value(field: &Printed) -> Option<Integer> {
    if field.below.is_empty() {
        let (decimal, _) = field.beside.split_once(" (0x")?;
        return decimal.parse().ok().filter(|_| is_decimal(decimal));
    }
    let mut bytes = field.below.split(':');
    let sound = field.beside.is_empty() && bytes.all(|byte| byte.len() == 2 && is_hex(byte));
    sound.then(|| Integer::from_str_radix(&field.below.replace(':', ""), 16).ok())?
}
