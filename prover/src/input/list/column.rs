//! Which column of a table holds the numbers to prove.

use std::str::FromStr;

use super::cells::{Content, content, is_formula};
use super::layout::Layout;
use crate::describe::{digits, escaped};
use crate::input::grammar::Grammar;
use crate::input::groups::seems_prime;
use crate::input::headings::{BOOKKEEPING, PROMISING, SUBJECT, YEAR, is_known_name, names_formula};
use crate::input::reading::Reading;
use crate::input::text::{has_digit, is_decimal, is_hex};

/// A count of digits, a year or a finder's code has at most this many characters.
const SHORT: usize = 8;
/// If a table has more columns of numbers than this, none is chosen automatically.
const MAX_COLUMNS: usize = 16;
const DAMAGED: &str = "should hold the numbers, but may be empty or damaged";
static FLAG: Grammar = Grammar::new(r"(?i)^([01yntf]|yes|no|true|false|prime|composite|prp)$");
/// The name of a column of words about the primes.
static REMARKS: Grammar =
    Grammar::new(r"(?i)(type|kind|class|test|status|name|description|\?)$|^is\b");
/// The name of a column that counts the rows, and is no variable of a formula.
static INDEX: Grammar = Grammar::new(r"^(|\#|i|idx|index|id|no\.?|nr|rank|row|line|number)$");
/// The name of a formula's parameter, or of a column that holds numbers in themselves.
static PARAMETER: Grammar = Grammar::new(r"^[bcdekm]$ | \+k$");
static NUMBERS: Grammar = Grammar::new(r"^[npq]?$ | \(n\)$ | hex");

/// The column that the user asks for.
#[derive(Clone)]
pub enum ColumnChoice {
    /// Counted from 1.
    Place(usize),
    Name(String),
    All,
}

impl FromStr for ColumnChoice {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.parse() {
            Ok(0) => Err("columns are counted from 1".into()),
            Ok(place) => Ok(Self::Place(place)),
            Err(_) if text == "all" => Ok(Self::All),
            Err(_) => Ok(Self::Name(text.into())),
        }
    }
}

impl ColumnChoice {
    /// Its place from 0, or none for all.
    pub fn find(&self, layout: &Layout) -> Result<Option<usize>, String> {
        let named = |name: &str, form: fn(&str) -> String| {
            let places = 0..layout.names.len();
            Vec::from_iter(places.filter(|&at| form(&layout.names[at]) == form(name)))
        };
        let places = match self {
            Self::Name(name) if layout.names.contains(name) => named(name, str::to_owned),
            Self::Name(name) => named(name, str::to_lowercase),
            Self::Place(place) => vec![place - 1],
            Self::All => return Ok(None),
        };
        let reason = match places[..] {
            [place] if layout.column(place).any(has_digit) => return Ok(Some(place)),
            [_, _, ..] => "two columns have this name",
            _ => "there is no such column of numbers",
        };
        let choices = choices(layout);
        Err(format!("`column`: {reason}; give one of {choices}"))
    }
}

/// Such as `2 (prime)`.
pub fn column_name(layout: &Layout, place: usize) -> String {
    match layout.name(place) {
        name if name.is_empty() || name.len() > 40 => (place + 1).to_string(),
        name => format!("{} ({})", place + 1, escaped(name)),
    }
}

/// The first few columns that hold numbers.
fn choices(layout: &Layout) -> String {
    let places = layout.numeric_places().take(10);
    Vec::from_iter(places.map(|place| column_name(layout, place))).join(", ")
}

/// The place of the column for which the table gives positive evidence, or why there is none.
pub fn evident_column(layout: &Layout) -> Result<usize, String> {
    // Between spaces, the words of a title may happen to stand above the columns.
    let is_title = layout.is_counted && PROMISING.matches(layout.name(0));
    let is_known = |at| is_known_name(layout.name(at)) && at < layout.names.len();
    let places = layout.numeric_places().take(MAX_COLUMNS + 1);
    let has_detail = (0..2).any(|at| is_known(at) && !SUBJECT.matches(layout.name(at)));
    let is_pair = layout.names.len() == 2 && (has_detail || layout.numeric.len() < 2);
    let is_header = places.clone().all(is_known) || is_pair;
    let is_named = !layout.is_spaced() || (is_header && !is_title);
    let name = |at| if is_named { layout.name(at) } else { "" };
    let columns = Vec::from_iter(places.map(|at| Column::new(layout, name(at), at)));
    let is_promised = |chosen: usize, at: usize| {
        let (name, own) = (name(at), name(chosen));
        let is_whole = at < layout.numeric.len() && layout.column(at).all(is_decimal);
        let is_detail = if is_whole { &BOOKKEEPING } else { &REMARKS }.matches(name);
        let promises = match SUBJECT.matches(own) {
            true => PROMISING.matches(name) && !PROMISING.matches(own) && !is_detail,
            false => (PROMISING.matches(name) || SUBJECT.matches(name)) && !REMARKS.matches(name),
        };
        let mut flags = layout.column(at).map(|cell| FLAG.matches(cell));
        let is_flags = flags.next() == Some(true) && flags.all(|is| is);
        at != chosen && promises && !is_flags && !layout.counts_rows(at)
    };
    let promised = |chosen| (0..MAX_COLUMNS).find(|&at| is_promised(chosen, at));
    let chosen = choose(columns).filter(|_| is_named || !names_formula(&layout.names.join(" ")));
    let is_lost = |&at: &usize| PROMISING.matches(name(at)) && !layout.column(at).any(has_digit);
    let lost = || layout.numeric_places().find(is_lost);
    let reason = match (chosen, chosen.map_or_else(lost, promised)) {
        (Some(chosen), None) => return Ok(chosen),
        (_, Some(at)) => format!("column {} {DAMAGED}", column_name(layout, at)),
        _ => "it is not plain which column of this table to prove".into(),
    };
    let choices = choices(layout);
    Err(format!("{reason}: give `column` with {choices}, or all"))
}

fn choose(mut columns: Vec<Column>) -> Option<usize> {
    (columns.len() <= MAX_COLUMNS).then_some(())?;
    columns.retain(|column| column.name.is_empty() || !column.all_match(&FLAG));
    let is_indexed = |column: &Column| column.counts_rows && INDEX.matches(&column.name);
    let is_alone = columns.len() == 1 + columns.iter().filter(|one| is_indexed(one)).count();
    columns.retain(|column| !column.counts_rows && !column.has_years());
    if columns.len() > 1 {
        columns.iter_mut().for_each(Column::measure);
    }
    let lengths = Vec::from_iter(columns.iter().map(|column| column.lengths.clone()));
    columns.retain(|column| !lengths.iter().any(|lengths| column.counts_digits(lengths)));
    // Counts of digits that fit no column are those of numbers that the table does not hold.
    let is_contradicted = columns.iter().any(|other| other.name.contains("digits"));
    // A word in a header sets a column aside only if another is longer.
    let most = columns.iter().map(|column| column.width).max()?;
    columns.retain(|column| !BOOKKEEPING.matches(&column.name) || column.width == most);

    let subject = columns.iter().position(|one| SUBJECT.matches(&one.name));
    let named = subject.or(columns.iter().position(Column::has_formulas));
    let chosen = columns.swap_remove(named.or((columns.len() == 1).then_some(0))?);
    let is_poor = chosen.prime_share() < 0.5 && !chosen.has_formulas();
    let is_rival = |other: &Column| {
        let (width, primes) = (other.width, other.prime_share());
        match subject {
            Some(_) if SUBJECT.matches(&other.name) || PROMISING.matches(&other.name) => true,
            Some(_) if width > chosen.width => width > SHORT || primes >= 0.5 || is_poor,
            Some(_) => 2 * width > chosen.width && primes == 1.0,
            None => other.has_formulas() || primes == 1.0 || !(2..=SHORT).contains(&width),
        }
    };
    let is_evident = named.is_some() || (!is_contradicted && chosen.is_evident(is_alone));
    (is_evident && !columns.iter().any(is_rival)).then_some(chosen.place)
}

/// A column of numbers.
struct Column<'a> {
    place: usize,
    /// Its header in lower case, or nothing.
    name: String,
    cells: Vec<&'a str>,
    counts_rows: bool,
    /// Set by [`Self::measure`]: the lengths in digits of its first few numbers, and about the
    /// greatest length.
    lengths: Vec<usize>,
    width: usize,
}

impl<'a> Column<'a> {
    fn new(layout: &'a Layout, name: &str, place: usize) -> Self {
        let (name, cells) = (name.to_lowercase(), layout.column(place));
        let is_digest = |cell: &str| is_hex(cell) && !is_decimal(cell);
        let cells = Vec::from_iter(cells.filter(|cell| content(cell) != Content::Text));
        let widths = cells.iter().filter(|cell| !is_digest(cell));
        let width = widths.map(|cell| cell.len()).max().unwrap_or(0);
        // The k of k·2^n + 1, and a run of candidates, may go up by one as well.
        let is_letter = name.len() == 1 && !"nij#".contains(&name);
        let is_long = width > SHORT || (width > 6 && matches!(&*name, "n" | "number"));
        let is_data = is_letter || is_long || (SUBJECT.matches(&name) && name != "number");
        Self {
            counts_rows: layout.counts_rows(place) && !is_data,
            width,
            lengths: Vec::new(),
            place,
            name,
            cells,
        }
    }

    fn measure(&mut self) {
        let length = |cell: &&str| Some(digits(&Reading::new(cell).ok()?.n) as usize);
        self.lengths = self.cells.iter().take(4).map_while(length).collect();
        if self.has_formulas() {
            self.width = self.lengths.iter().copied().max().unwrap_or(self.width);
        }
    }

    /// Whether the last column left is the table's subject, and no parameter of some formula.
    fn is_evident(&self, is_alone: bool) -> bool {
        let (name, cells) = (&*self.name, &self.cells);
        // The terms of a sequence increase, whereas the offsets of primes from a power go up and
        // down.
        let rises = cells.len() > 2 && cells.is_sorted_by_key(|cell| (cell.len(), *cell));
        let are_primes = self.width > 4 && self.prime_share() == 1.0;
        let is_named = NUMBERS.matches(name) || PROMISING.matches(name);
        let is_likely = (is_alone || is_named || are_primes || rises) && !PARAMETER.matches(name);
        (is_likely || (self.width > SHORT && !name.ends_with('k'))) && !BOOKKEEPING.matches(name)
    }

    fn all_match(&self, grammar: &Grammar) -> bool {
        self.cells.iter().all(|cell| grammar.matches(cell))
    }

    fn has_formulas(&self) -> bool {
        2 * self.cells.iter().filter(|cell| is_formula(cell)).count() > self.cells.len()
    }

    fn has_years(&self) -> bool {
        (self.name.contains("year") || self.name.contains("date")) && self.all_match(&YEAR)
    }

    fn prime_share(&self) -> f64 {
        let first = &self.cells[..self.cells.len().min(16)];
        first.iter().filter(|cell| seems_prime(cell)).count() as f64 / first.len() as f64
    }

    /// Whether it starts with these counts of digits, and not by chance.
    fn counts_digits(&self, lengths: &[usize]) -> bool {
        let is_same = |(cell, n): (&&str, &usize)| cell.replace(',', "") == n.to_string();
        let least = if self.name.contains("digits") {
            0
        } else {
            SHORT
        };
        lengths.iter().any(|&length| length > least) && self.cells.iter().zip(lengths).all(is_same)
    }
}
