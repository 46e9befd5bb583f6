//! What people add to a list: a footer, stray prose, or a second table.

use super::rows::table;
use super::written::Written;
use crate::dice::Dice;

/// Labels for a setting or a summary. The readers know only the labels that do name a number.
const LABELS: [&str; 8] = [
    "Found", "Elapsed", "Checksum", "limit", "Nmin", "Seed", "cores", "Zeit",
];

fn stray(dice: &mut Dice, list: &Written) -> String {
    // Where every number has a label, one more cannot be told from them.
    let is_labelled = list.lines.iter().any(|line| line.contains(" = ")) || list.meant.len() < 2;
    match dice.one_in(3) && !is_labelled {
        true => format!(
            "{}{}{}",
            dice.pick(&LABELS),
            dice.pick(&[": ", "="]),
            dice.integer(5)
        ),
        false => dice.pick(&PROSE).into(),
    }
}

/// None of the numbers in these is one to prove.
const PROSE: [&str; 16] = [
    "1000037 is the largest prime here",
    "3 primes found",
    "Total: 12",
    "Total,198",
    "Total\t198",
    "Count = 7",
    "Page 2",
    "Generated 2024-01-06",
    "Last updated in 2019",
    "Source: OEIS A000040",
    "End of list",
    "see also table 3",
    "checked up to 1000003",
    "2 of these are new, 5 are old",
    "found 3 primes",
    "Test=101",
];

pub fn footer(dice: &mut Dice, list: &mut Written) {
    list.lines.extend(dice.one_in(2).then(String::new));
    list.lines.push(stray(dice, list));
}

pub fn stray_prose(dice: &mut Dice, list: &mut Written) {
    let at = dice.below(list.lines.len() as u64) as usize;
    list.lines.insert(at, stray(dice, list));
}

/// It has a header, and its columns may be others.
pub fn second_table(dice: &mut Dice, list: &mut Written) {
    let is_header = |line: &String| {
        ["prime", "Number", "value"]
            .iter()
            .any(|name| line.contains(name))
    };
    let second = loop {
        let second = table(dice);
        if second
            .lines
            .iter()
            .rev()
            .nth(second.meant.len())
            .is_some_and(|line| {
                is_header(line) && !line.contains(['#', ')']) && line != "Prime numbers"
            })
        {
            break second;
        }
    };
    list.lines.extend(dice.one_in(2).then(String::new));
    list.lines.extend(second.lines);
    list.meant.extend(second.meant);
}

/// Small numbers that are not to be proved, under names that no reader knows.
pub fn other_table(dice: &mut Dice, list: &mut Written) {
    let separator = dice.pick(&[",", ";", "\t", " | ", "   "]);
    let names = dice.pick(&[["exp", "factor"], ["machine", "cores"], ["k", "c"]]);
    list.lines.extend([String::new(), names.join(separator)]);
    for _ in 0..=dice.below(3) {
        let cells = [dice.integer(2), dice.integer(2)].map(|n| n.to_string());
        list.lines.push(cells.join(separator));
    }
}
