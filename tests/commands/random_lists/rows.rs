//! Random lists, tables and wrapped numbers, as people write them.

use ecprove::Integer;

use super::written::{Written, written};
use crate::dice::Dice;

pub fn plain(dice: &mut Dice) -> Written {
    let (cells, meant) = dice.cells(&["", "", "", "", "", "", "_", ",", " "]);
    let (before, after) = dice.pick(&[
        ("", ""),
        ("", ""),
        ("  ", "\t"),
        ("N = ", ";"),
        ("\"", "\","),
        ("", " // a note, 2 3"),
        ("", " # no. 5"),
    ]);
    let mut lines = dice.heading();
    lines.extend(cells.iter().map(|cell| format!("{before}{cell}{after}")));
    written(lines, meant)
}

pub fn b_file(dice: &mut Dice) -> Written {
    let (meant, first) = (
        dice.integers(),
        dice.pick(&[0, 1, 1, 8, 26, 98, 995, 10_000]),
    );
    let (gap, width) = (
        dice.pick(&[" ", " ", "\t", "   ", ": ", ". "]),
        dice.pick(&[0, 0, 6]),
    );
    let mut lines = dice.heading();
    lines.extend(
        meant
            .iter()
            .zip(first..)
            .map(|(n, index)| format!("{index:width$}{gap}{n}")),
    );
    let mut list = written(lines, meant);
    // One row alone is never taken for a b-file.
    list.column = (list.meant.len() == 1 && !dice.one_in(4)).then(|| "2".into());
    list
}

pub fn table(dice: &mut Dice) -> Written {
    let separator = dice.pick(&[",", ",", ", ", ";", "\t", " | ", "   "]);
    let quote = if separator.trim_matches(' ').is_empty() {
        ""
    } else {
        dice.pick(&["", "\""])
    };
    let (cells, meant) = dice.cells(if quote.is_empty() {
        &[""]
    } else {
        &["", "", ","]
    });
    let mut names = vec![dice.pick(&["prime", "Number", "value", "a(n)"])];
    let subject = names[0];
    for other in ["index", "name", "digits", "year", "date", "q"] {
        if names.len() == 1 && other == "date" || dice.one_in(4) {
            names.insert(dice.below(names.len() as u64 + 1) as usize, other);
        }
    }
    let join = |cells: Vec<String>| {
        Vec::from_iter(cells.iter().map(|cell| format!("{quote}{cell}{quote}"))).join(separator)
    };
    let (mut lines, headed) = (dice.heading(), !dice.one_in(4));
    lines.extend(headed.then(|| join(names.iter().map(|&name| name.into()).collect())));
    let first = dice.pick(&[1, 26]);
    for (row, (cell, n)) in cells.iter().zip(&meant).enumerate() {
        let mut text = |name: &&str| match *name {
            "index" => (first + row).to_string(),
            "name" => dice.pick(&["Euler", "small", "Lucas"]).into(),
            "digits" => n.to_string().len().to_string(),
            "year" => (1750 + dice.below(9) * 30).to_string(),
            "date" => format!("2024-0{}-1{}", 1 + dice.below(9), dice.below(9)),
            "q" => dice.integer(4).next_prime().to_string(),
            _ => cell.clone(),
        };
        lines.push(join(names.iter().map(&mut text).collect()));
    }
    let place = names.iter().position(|&name| name == subject).unwrap() + 1;
    let column = match dice.below(3) {
        0 => None,
        1 if headed => Some(subject.into()),
        _ => Some(place.to_string()),
    };
    Written {
        column,
        ..written(lines, meant)
    }
}

pub fn ranked(dice: &mut Dice) -> Written {
    let (cells, meant): (Vec<_>, Vec<_>) = (0..2 + dice.below(8)).map(|_| dice.formula()).unzip();
    let mut lines = dice.heading();
    if dice.one_in(2) {
        lines.extend(
            [
                "----- -----",
                " rank  description  digits who year comment",
                "----- -----",
            ]
            .map(String::from),
        );
    }
    for (rank, (cell, n)) in cells.iter().zip(&meant).enumerate() {
        let (mark, digits) = (dice.pick(&[" ", " ", "a", "e"]), n.to_string().len());
        let (who, comment) = (
            dice.pick(&["L4561", "L1", "G16", "p77"]),
            dice.pick(&["", "Mersenne 48", "Twin (p), AP"]),
        );
        lines.push(format!(
            "{:5}{mark} {cell:31} {digits:8} {who:5} 2001 {comment}",
            rank + 1
        ));
    }
    written(lines, meant)
}

pub fn grid(dice: &mut Dice) -> Written {
    let digits = 1 + dice.below(7);
    let primes = std::iter::successors(Some(dice.integer(digits).next_prime()), |p| {
        Some(p.clone().next_prime())
    });
    let meant = Vec::from_iter(primes.take(4 + dice.below(40) as usize));
    let (separator, width) = dice.pick(&[(" ", 0), (" ", 8), (",", 0), (", ", 0), ("\t", 0)]);
    let row =
        |row: &[Integer]| Vec::from_iter(row.iter().map(|n| format!("{n:width$}"))).join(separator);
    let mut lines = dice.heading();
    lines.extend(meant.chunks(dice.pick(&[3, 5, 8, 10])).map(row));
    written(lines, meant)
}

/// One prime, over several lines or in groups.
pub fn wrapped(dice: &mut Dice) -> Written {
    let width = dice.pick(&[5, 10, 20, 30, 60, 70, 72, 80]);
    let digits = width * (2 + dice.below(3)) - dice.pick(&[0, 1]) * dice.below(width - 1);
    let n = dice.integer(digits).next_prime();
    let text = n.to_string();
    let pieces = text.as_bytes().chunks(width as usize);
    let mut lines = Vec::from_iter(pieces.map(|piece| String::from_utf8_lossy(piece).into_owned()));
    if width <= 10 {
        lines = vec![lines.join(" ")];
    }
    lines[0].insert_str(0, dice.pick(&["", "", "p = "]));
    match dice.below(8) {
        0 if !lines[0].contains('=') => lines.insert(0, "N =".into()),
        1 => lines.push(";".into()),
        _ => {}
    }
    written(lines, vec![n])
}

/// A table of exponents and their long numbers, whose header has odd words, or whose column of
/// numbers has been damaged.
pub fn odd_table(dice: &mut Dice) -> Written {
    let separator = dice.pick(&[",", ";", "\t", " | "]);
    let exponent = dice.pick(&[
        "p",
        "n",
        "exponent",
        "found",
        "prime exponent",
        "value",
        "No.",
    ]);
    let subject = dice.pick(&[
        "prime",
        "prime",
        "Prime No.",
        "Mersenne prime (base 10)",
        "prime id",
        "prime (all digits)",
        "size-checked prime",
        "PRP of the year",
    ]);
    let (is_first, share) = (dice.one_in(3), dice.pick(&[0, 1, 3]));
    let loss = dice.pick(&[
        "", "#NUM!", "#####", "1.7E+38", "n/a", "too long", "NaN", "97.0", "-",
    ]);
    let row = |exponent: &str, subject: &str| match is_first {
        true => [subject, exponent].join(separator),
        false => [exponent, subject].join(separator),
    };
    let mut list = written(dice.heading(), Vec::new());
    list.lines.push(row(exponent, subject));
    let mut p = dice.integer(2) + 30_u32;
    for _ in 0..=dice.below(6) {
        p.next_prime_mut();
        let n = (Integer::from(1) << p.to_u32().unwrap()) - 1_u32;
        if share > 0 && dice.one_in(share) {
            list.lines.push(row(&p.to_string(), loss));
            list.is_damaged = true;
        } else {
            list.lines.push(row(&p.to_string(), &n.to_string()));
            list.meant.push(n);
        }
    }
    list
}
