//! `--survivors`: the sieve alone.

use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Write};
use std::path::Path;

use super::report;
use crate::cli::failure::Failure;
use crate::cli::output::print;
use crate::cli::progress::{Progress, spoken};
use crate::describe::{counted, shown};
use crate::durable;
use crate::family::{Search, SearchScope, expressions};

/// Standard output is written in pieces of about this many bytes.
const PIECE_BYTES: usize = 1 << 16;

fn is_stdout(path: &Path) -> bool {
    path == Path::new("-") || durable::descriptor(path) == Some(1)
}

/// Fails before the sieve starts if [`write`] would fail after it, or would replace other work.
pub fn check(path: &Path) -> Result<(), Failure> {
    if is_stdout(path) {
        return print("");
    }
    durable::check_writable(path).map_err(|fault| Failure::io("write", path, &fault))?;
    let is_replaced = path.is_file() && durable::descriptor(path).is_none();
    if is_replaced && !is_list(path).map_err(|fault| Failure::io("read", path, &fault))? {
        return Err(Failure::bad_input(format!(
            "{} is not a list of survivors: remove it, or give --survivors another file",
            shown(path)
        )));
    }
    Ok(())
}

/// Whether each line of the file begins as a survivor's does.
fn is_list(path: &Path) -> io::Result<bool> {
    let mut reader = BufReader::new(File::open(path)?);
    while !reader.fill_buf()?.is_empty() {
        let mut start = Vec::new();
        reader.by_ref().take(5).read_to_end(&mut start)?;
        if start != b"norm(" {
            return Ok(false);
        }
        reader.skip_until(b'\n')?;
    }
    Ok(true)
}

/// Sieves the whole range, and writes an expression for each survivor.
pub fn write(
    search: &Search,
    scope: &SearchScope,
    path: &Path,
    progress: &Progress,
) -> Result<(), Failure> {
    let (mut sieves, mut next) = (Vec::new(), scope.after(None));
    while let Some(from) = next {
        let sieve = search.sieve(&from, |sieving| {
            report::sieving(progress, sieving);
            Ok::<_, Failure>(())
        })?;
        search.pin(&sieve);
        next = scope.after(Some(&sieve.block.last));
        sieves.push((sieve, from));
    }
    progress.begin("writing the survivors");
    let places = || {
        sieves
            .iter()
            .flat_map(|(sieve, from)| sieve.survivors(scope, from))
    };
    let mut lines = expressions(scope, places());
    if is_stdout(path) {
        let mut piece = String::new();
        for line in lines {
            piece.extend([&line, "\n"]);
            if piece.len() >= PIECE_BYTES {
                print(&std::mem::take(&mut piece))?;
            }
        }
        print(&piece)?;
    } else {
        let written = durable::write_with(path, |file| {
            let mut file = BufWriter::new(file);
            lines.try_for_each(|line| writeln!(file, "{line}"))?;
            file.flush()
        });
        written.map_err(|fault| Failure::io("write", path, &fault))?;
    }
    progress.clear();
    let (count, time) = (
        counted(places().count() as u64, "survivor"),
        spoken(progress.elapsed()),
    );
    progress.tell(format_args!("{count}, in {time}"));
    Ok(())
}
