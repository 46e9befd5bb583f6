//! Random lists in every layout, separator and encoding, with and without lines that do not belong.
//! Every reader gives a file's own numbers or a refusal, so no two of them disagree.

mod additions;
mod rows;
mod tools;
mod written;

#[rustfmt::skip]
#[path = "../../../verifier/src/program/number.rs"]
mod ecverify_number;

use std::process::Command;

use ecprove::{Integer, evaluate, read_list};
use ecprove_tests::{pipe, project};

use crate::dice::Dice;
use written::Written;

type Writer = fn(&mut Dice) -> Written;
type Addition = fn(&mut Dice, &mut Written);

/// Each with the least share of its plain lists, in percent, that some reader must pass.
const LAYOUTS: [(&str, Writer, usize); 15] = [
    ("plain", rows::plain, 90),
    ("b-file", rows::b_file, 90),
    ("table", rows::table, 85),
    ("ranked", rows::ranked, 85),
    ("grid", rows::grid, 80),
    ("wrapped", rows::wrapped, 80),
    ("odd table", rows::odd_table, 5),
    ("ABC", tools::abc, 100),
    ("NewPGen", tools::newpgen, 100),
    ("results", tools::results, 100),
    ("moduli", tools::moduli, 100),
    ("blocks", tools::blocks, 100),
    ("Primo", tools::primo, 100),
    ("printout", tools::printout, 100),
    ("PEM", tools::pem, 100),
];
const ROUNDS: usize = 600;

#[test]
fn a_random_list_gives_its_own_numbers_or_a_refusal() {
    let mut dice = Dice(12);
    let mut faults = Vec::new();
    for (name, write, least_read) in LAYOUTS {
        let lists = Vec::from_iter((0..ROUNDS).map(|_| write(&mut dice)));
        let mut unread = read_all(&mut dice, &lists, &mut faults);
        if 100 * unread.len() > (100 - least_read) * ROUNDS {
            unread.sort_by_key(String::len);
            let examples = Vec::from_iter(unread.iter().step_by(unread.len().div_ceil(12)));
            faults.push(format!("{name}: {} refused: {examples:?}", unread.len()));
        }
    }
    assert_none(faults);
}

#[test]
fn a_line_that_does_not_belong_never_changes_the_numbers() {
    let mut dice = Dice(19);
    let mut faults = Vec::new();
    let additions: [Addition; 4] = [
        additions::footer,
        additions::stray_prose,
        additions::second_table,
        additions::other_table,
    ];
    for (_, write, _) in LAYOUTS {
        let list = |round: usize| {
            let mut list = write(&mut dice);
            additions[round % additions.len()](&mut dice, &mut list);
            list
        };
        let lists = Vec::from_iter((0..ROUNDS).map(list));
        read_all(&mut dice, &lists, &mut faults);
    }
    assert_none(faults);
}

#[track_caller]
fn assert_none(mut faults: Vec<String>) {
    faults.sort_by_key(String::len);
    let shortest = faults[..faults.len().min(40)].join("\n");
    assert!(faults.is_empty(), "{} faults:\n{shortest}", faults.len());
}

/// Gives each list to `batch`, `@FILE`, `ecverify --number` and the web page, and notes each
/// misreading. Returns the texts that none of them passes.
fn read_all(dice: &mut Dice, lists: &[Written], faults: &mut Vec<String>) -> Vec<String> {
    let text = |list: &Written| {
        list.lines.join(dice.pick(&["\n", "\n", "\r\n", "\r"])) + dice.pick(&["", "\n", "\r\n\r\n"])
    };
    let texts = Vec::from_iter(lists.iter().map(text));
    let mut unread = Vec::new();
    for ((list, text), on_page) in lists.iter().zip(texts).zip(read_on_page(lists)) {
        let items = read_list(&encoded(dice, &text), list.column.as_deref()).unwrap_or_default();
        let found = Vec::from_iter(items.iter().flatten().cloned());
        let one = |n: Option<Integer>| (n.is_some(), Vec::from_iter(n));
        let readings = [
            (
                "batch",
                (!items.is_empty() && found.len() == items.len(), found),
            ),
            ("@FILE", one(evaluate(&text).ok().map(|(n, _)| n))),
            ("ecverify", one(ecverify_number::parse(&text).ok())),
            ("the page", one(on_page)),
        ];
        for (reader, (passes, found)) in &readings {
            // Where something is refused, what is read must still be meant, and in order.
            let mut rest = list.meant.iter();
            let is_own = match passes {
                true => *found == list.meant && !list.is_damaged,
                false => found.iter().all(|n| rest.any(|meant| meant == n)),
            };
            if !is_own {
                faults.push(format!(
                    "{reader} read {text:?} {:?} as {found:?}",
                    list.column
                ));
            }
        }
        if !readings.iter().any(|(_, (passes, _))| *passes) {
            unread.push(text);
        }
    }
    unread
}

/// What the page's box makes of each list. A browser gives it line feeds alone.
fn read_on_page(lists: &[Written]) -> Vec<Option<Integer>> {
    let texts = Vec::from_iter(lists.iter().map(|list| list.lines.join("\n")));
    let mut node = Command::new("node");
    node.arg(project("tests/web/read-expected.js"));
    let output = pipe(&mut node, &serde_json::to_vec(&texts).unwrap());
    let numbers: Vec<Option<String>> = serde_json::from_slice(&output.stdout)
        .unwrap_or_else(|_| panic!("{}", String::from_utf8_lossy(&output.stderr)));
    assert_eq!(numbers.len(), lists.len());
    Vec::from_iter(
        numbers
            .iter()
            .map(|n| n.as_ref().map(|n| n.parse().unwrap())),
    )
}

fn encoded(dice: &mut Dice, text: &str) -> Vec<u8> {
    let text = format!("{}{text}", dice.pick(&["", "\u{feff}"]));
    let wide = || text.chars().map(u32::from);
    match dice.below(8) {
        0 => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        1 => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        2 => wide().flat_map(u32::to_le_bytes).collect(),
        3 => wide().flat_map(u32::to_be_bytes).collect(),
        // Latin-1.
        4 if !text.starts_with('\u{feff}') => wide().map(|code| code as u8).collect(),
        _ => text.into_bytes(),
    }
}
