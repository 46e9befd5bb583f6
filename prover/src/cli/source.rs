//! Reads what the user names: an argument, `@FILE`, or `-` for standard input.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use ecprove_schema::MAX_FILE_BYTES;
use rug::Integer;

use super::failure::Failure;
use super::progress::{say, with_progress_hidden};
use crate::Error;
use crate::describe::escaped;
use crate::input::{Reading, list, text_of};

/// No input is longer than the longest certificate.
const MAX_BYTES: u64 = MAX_FILE_BYTES as u64;

/// The contents of a file, or of standard input for `-`.
pub fn bytes(path: &Path) -> Result<Vec<u8>, Failure> {
    let mut bytes = Vec::new();
    let mut read = |from: &mut dyn Read| from.take(MAX_BYTES + 1).read_to_end(&mut bytes);
    let length = if path == Path::new("-") {
        // The user may be typing, or the previous program in a pipeline may be showing its own
        // progress.
        with_progress_hidden(|| read(&mut io::stdin()))
    } else {
        File::open(path).and_then(|mut file| read(&mut file))
    };
    if length.map_err(|fault| Failure::io("read", path, &fault))? as u64 > MAX_BYTES {
        return Err(Failure::bad_input("longer than 1 GiB").about(path.display()));
    }
    Ok(bytes)
}

/// What `parse` makes of the text that an argument stands for.
fn read<T>(argument: &str, parse: impl Fn(&str) -> Result<T, Error>) -> Result<T, Failure> {
    let parse_file = |bytes: Vec<u8>| parse(&text_of(&bytes)?);
    match argument.strip_prefix('@') {
        Some(path) => {
            parse_file(bytes(Path::new(path))?).map_err(|error| Failure::from(error).about(path))
        }
        None if argument == "-" => Ok(parse_file(bytes(Path::new("-"))?)?),
        None => parse(argument).map_err(|error| match Path::new(argument).is_file() {
            true => {
                let name = escaped(argument);
                Failure::bad_input(format!("{name} is a file: to read it, write @{name}"))
            }
            false => error.into(),
        }),
    }
}

/// The one number that an argument stands for.
pub fn number(argument: &str, quiet: bool) -> Result<Reading, Failure> {
    let reading = read(argument, Reading::new)?;
    if !quiet && let Some(remark) = &reading.remark {
        say(remark);
    }
    if let Some(warning) = &reading.warning {
        say(format_args!("ecprove: {warning}"));
    }
    Ok(reading)
}

/// The numbers, one a line, that an argument stands for.
pub fn numbers(argument: &str) -> Result<Vec<Integer>, Failure> {
    read(argument, list::one_a_line)
}
