//! Primo's input files, which give N under `[Candidate]`.

use super::parameter::{Parameter, Parameters, Role};
use crate::Error;
use crate::input::fault::at_line;
use crate::input::headings::require_titles;
use crate::input::text::{is_hex, numbered, trim};

const STRAY: &str = "this line has no key: if it goes on with the number, join the lines";
const NO_HEX: &str = "expected hexadecimal digits after the $";

pub fn read(text: &str) -> Result<Option<Parameters>, Error> {
    let lines = numbered(text).map(|(number, line)| (number, trim(line)));
    let mut lines = lines.filter(|(_, line)| !line.is_empty() && !line.starts_with([';', '#']));
    let is_heading = |line: &str| line.eq_ignore_ascii_case("[Candidate]");
    let Some((start, _)) = lines.clone().find(|(_, line)| is_heading(line)) else {
        return Ok(None);
    };
    require_titles(lines.clone().take_while(|(_, line)| !line.starts_with('[')))?;
    let (mut numbers, mut inside, role) = (Vec::new(), false, Role::Prime);
    while let Some((line, text)) = lines.next() {
        if text.starts_with('[') || !inside {
            inside = is_heading(text);
            continue;
        }
        let mut text = text.to_owned();
        while text.ends_with('\\') {
            text.pop();
            text += lines.next().map_or("...", |(_, more)| more);
        }
        let (key, value) = text.split_once('=').ok_or_else(|| at_line(line, STRAY))?;
        let text = match (trim(key), trim(value), trim(value).strip_prefix('$')) {
            ("N$" | "n$", digits, None) | ("N" | "n", _, Some(digits)) if is_hex(digits) => {
                Parameter::from_hex(line, role, digits).text
            }
            ("N" | "n", value, None) => value.into(),
            ("N$" | "n$" | "N" | "n", ..) => return Err(at_line(line, NO_HEX)),
            _ => continue,
        };
        numbers.push(Parameter { line, role, text });
    }
    let found = Parameters::new("Primo's input", numbers).map(Some);
    found.ok_or_else(|| at_line(start, "this section has no N= or N$= line"))
}
