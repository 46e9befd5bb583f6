//! OpenSSH's moduli(5): time, type, tests, trials, size, generator and modulus on each line.

use rug::Integer;

use super::parameter::{Parameter, Parameters, Role};
use crate::Error;
use crate::input::fault::at_line;
use crate::input::grammar::Grammar;
use crate::input::headings::is_title;
use crate::input::lines::lines;

static RECORD: Grammar =
    Grammar::new(r"^\d{14}\s+ \d\s+ \d+\s+ \d+\s+ (\d+)\s+ [[:xdigit:]]+\s+ ([[:xdigit:]]+)$");

const OTHER: &str = "this is not a record of OpenSSH's moduli, as the others are";
const CUT: &str = "this modulus is not of the size beside it: is it cut short?";

pub fn read(text: &str) -> Result<Option<Parameters>, Error> {
    let body = || lines(text).skip_while(|line| is_title(line.text()));
    if !body().take(4).any(|line| RECORD.matches(line.text())) {
        return Ok(None);
    }
    let mut numbers = Vec::new();
    for line in body() {
        let refusal = |reason| at_line(line.number, reason);
        let [size, modulus] = RECORD.parts(line.text()).ok_or_else(|| refusal(OTHER))?;
        // The size is the place of the top bit, but some files give the count of bits.
        let bits = Integer::from_str_radix(modulus, 16).map_or(0, |n| n.significant_bits());
        if size.parse() != Ok(bits) && size.parse() != Ok(bits.saturating_sub(1)) {
            return Err(refusal(CUT));
        }
        numbers.push(Parameter::from_hex(line.number, Role::Prime, modulus));
    }
    Ok(Parameters::new("OpenSSH's moduli", numbers))
}
