//! DH, DSA and EC parameters, as DER in PEM.

use base64ct::{Base64, Encoding};
use der::asn1::{AnyRef, UintRef};
use der::{Decode, Tag, Tagged};

use super::parameter::{NAMED_CURVE, Parameter, Role};
use crate::Error;
use crate::input::fault::at_line;
use crate::input::text::{is_space, numbered, trim};

/// The contents of the identifier 1.2.840.10045.1.1, a prime field in ANSI X9.62.
const PRIME_FIELD: [u8; 7] = [0x2a, 0x86, 0x48, 0xce, 0x3d, 1, 1];
const OTHER: &str = "this PEM block is a key, a certificate or the like: only DH, DSA and EC \
     parameters are read";
const DAMAGED: &str = "these parameters are damaged";

/// The numbers of every PEM block in `text`.
pub fn read(text: &str) -> Result<Vec<Parameter>, Error> {
    let mut numbers = Vec::new();
    let mut lines = numbered(text).map(|(number, line)| (number, trim(line)));
    while let Some((start, line)) = lines.next() {
        let Some(label) = line.strip_prefix("-----BEGIN ") else {
            continue;
        };
        let mut encoded = String::new();
        loop {
            let cut = || at_line(start, "this PEM block has no END line");
            let (_, line) = lines.next().ok_or_else(cut)?;
            if line.strip_prefix("-----END ") == Some(label) {
                break;
            }
            encoded.extend(line.chars().filter(|&c| !is_space(c)));
        }
        let bytes = Base64::decode_vec(&encoded).unwrap_or_default();
        let found = decode(label.trim_end_matches('-'), &bytes);
        for (role, digits) in found.map_err(|reason| at_line(start, reason))? {
            numbers.push(Parameter::from_hex(start, role, &digits));
        }
    }
    Ok(numbers)
}

fn decode(label: &str, bytes: &[u8]) -> Result<Vec<(Role, String)>, &'static str> {
    let whole = AnyRef::from_der(bytes).or(Err(DAMAGED));
    let fields = whole.and_then(sequence);
    let (prime, order) = match (&*label.replace("SM2", "EC"), fields.as_deref()) {
        ("DH PARAMETERS", Ok([p, _] | [p, _, _])) => (Some(*p), None),
        ("X9.42 DH PARAMETERS", Ok(all @ [p, _, q, ..])) if all.len() <= 5 => (Some(*p), Some(*q)),
        ("DSA PARAMETERS", Ok([p, q, _])) => (Some(*p), Some(*q)),
        ("EC PARAMETERS", Ok([_, field, _, _, order, ..])) => match sequence(*field)?[..] {
            [kind, p] => ((kind.value() == PRIME_FIELD).then_some(p), Some(*order)),
            _ => return Err(DAMAGED),
        },
        ("EC PARAMETERS", _) if whole?.tag() == Tag::ObjectIdentifier => {
            return Err(NAMED_CURVE);
        }
        _ if label.ends_with("PARAMETERS") => return Err(DAMAGED),
        _ => return Err(OTHER),
    };
    let number = |(role, field): (Role, Option<AnyRef>)| {
        let number = field?.decode_as::<UintRef>().or(Err(DAMAGED));
        Some(number.map(|number| (role, hex::encode(number.as_bytes()))))
    };
    let roles = [(Role::Prime, prime), (Role::Order, order)];
    roles.into_iter().filter_map(number).collect()
}

fn sequence(field: AnyRef<'_>) -> Result<Vec<AnyRef<'_>>, &'static str> {
    field.decode_as().or(Err(DAMAGED))
}
