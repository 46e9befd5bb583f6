//! NewPGen's files: a header `limit:mode:length:base:mask`, then a row `k n` for each k·base^n ± 1.

use super::item::{Item, List};
use super::record::{ListRecord, sections, values};
use crate::Error;
use crate::input::fault::at_line;
use crate::input::grammar::Grammar;
use crate::input::text::is_decimal;

static HEADER: Grammar =
    Grammar::new(r"^\d[^:]*: \s*([^:\s])\s*: \s*(\d{1,9})\s*: \s*(\d{1,9})\s* (?::([^:]*).*)?$");

/// These bits of the mask say how the sieve ran, and change no number of the two plain modes.
const IDLE_BITS: u32 = 0x100 | 0x400;
const PRIMORIAL_BIT: u32 = 0x40;
const DUAL_BIT: u32 = 0x8000;

const UNREAD: &str = "is not read, only k*b^n+1 and k*b^n-1: write the numbers as an ABC file";
const BAD_ROW: &str = "a row of a NewPGen file is two whole numbers, k and n";

pub fn read<'a>(records: &[ListRecord<'a>]) -> Result<Option<List<'a>>, Error> {
    let mut list = None;
    for (head, rows) in sections(records, |line| HEADER.matches(line))? {
        let [mode, length, base, mask] = HEADER.parts(&head.text).expect("it is a header");
        let unread = |name| at_line(head.line, format!("NewPGen's {name} {UNREAD}"));
        let sign = sign(mode, length, mask.trim()).map_err(unread)?;
        let list = list.get_or_insert(List::new("a NewPGen file", 0, Vec::new()));
        for row in rows {
            list.items.push(match values(&row.text)[..] {
                [k, n] if is_decimal(k) && is_decimal(n) => {
                    Item::new(row.line, format!("{k}*{base}^{n}{sign}1"))
                }
                _ => Item::bad_row(row, BAD_ROW)?,
            });
        }
    }
    Ok(list)
}

/// The sign before the 1, or the name of a variant that is not read.
fn sign(mode: &str, length: &str, mask: &str) -> Result<char, String> {
    let bits = format!("0{mask}").parse::<u32>();
    let name = match (mode, bits.map(|bits| bits & !IDLE_BITS)) {
        ("T", _) => "twin or tuple mode",
        ("S", _) => "Sophie Germain chain mode",
        ("C" | "1" | "2", _) => "Cunningham chain mode",
        ("B" | "3", _) => "bi-twin chain mode",
        ("J" | "K", _) => "twin chain mode",
        ("Y" | "Z", _) => "lucky prime mode",
        ("A", _) => "arithmetic progression mode",
        ("P" | "M", _) if !matches!(length, "0" | "1") => "chain mode",
        ("P", Ok(0 | 1)) => return Ok('+'),
        ("M", Ok(0 | 2)) => return Ok('-'),
        ("P" | "M", Ok(bits)) if bits & PRIMORIAL_BIT != 0 => "primorial mode",
        ("P" | "M", Ok(bits)) if bits & DUAL_BIT != 0 => "b^n+k or b^n-k mode",
        _ => return Err(format!("mode {mode:?} with the mask {mask:.12?}")),
    };
    Err(name.into())
}
