//! A random file, and the pieces that all its writers use.

use ecprove::Integer;
use rug::ops::Pow;

use crate::dice::Dice;

/// The lines of a file, and the numbers that its writer meant.
#[derive(Debug, Default)]
pub struct Written {
    pub lines: Vec<String>,
    pub meant: Vec<Integer>,
    pub column: Option<String>,
    /// Whether a number has been lost from it, so that no reader may pass it as whole.
    pub is_damaged: bool,
}

pub fn written(lines: Vec<String>, meant: Vec<Integer>) -> Written {
    Written {
        lines,
        meant,
        ..Written::default()
    }
}

impl Dice {
    pub fn integer(&mut self, digits: u64) -> Integer {
        let first = Integer::from(1 + self.below(9));
        (1..digits).fold(first, |n, _| n * 10 + self.below(10))
    }

    /// Primes in a row, primes of any size, or any numbers.
    pub fn integers(&mut self) -> Vec<Integer> {
        let (count, digits) = (
            1 + self.below(12),
            self.pick(&[1, 2, 3, 3, 4, 6, 9, 20, 40]),
        );
        let (kind, mut last) = (self.below(4), self.integer(digits));
        let mut next = |_| {
            let any = 1 + self.below(digits);
            last = match kind {
                0 | 1 => last.clone().next_prime(),
                2 => self.integer(any).next_prime(),
                _ => self.integer(digits) + 1,
            };
            last.clone()
        };
        (0..count).map(&mut next).collect()
    }

    pub fn formula(&mut self) -> (String, Integer) {
        let (k, b, n) = (
            1 + self.below(2000),
            2 + self.below(9),
            30 + self.below(200) as u32,
        );
        let (sign, c) = self.pick(&[('+', 1), ('-', -1)]);
        let value = Integer::from(b).pow(n) * k + c;
        let text = match self.below(4) {
            0 => format!("{k} * {b}^{n} {sign} 1"),
            1 => format!("({k}*{b}**{n}{sign}1)*3//3"),
            _ => format!("{k}*{b}^{n}{sign}1"),
        };
        (text, value)
    }

    /// Cells in one style, with their values. Thousands may have one of `marks`.
    pub fn cells(&mut self, marks: &[&'static str]) -> (Vec<String>, Vec<Integer>) {
        if self.one_in(4) {
            return (0..=self.below(8)).map(|_| self.formula()).unzip();
        }
        let (integers, mark, hex) = (self.integers(), self.pick(marks), self.one_in(10));
        let text = |n: &Integer| {
            if hex {
                format!("{n:#x}")
            } else {
                chunks(&n.to_string(), 3).join(mark)
            }
        };
        (integers.iter().map(text).collect(), integers)
    }

    /// Nothing, a comment or a title.
    pub fn heading(&mut self) -> Vec<String> {
        let lines = self.pick(&[
            "",
            "",
            "# n, a(n)|#|",
            "Primes to check|",
            "Prime numbers",
            "Top 20 primes (Gödel, 1931)|",
            "Table 1",
            "// 3 189",
        ]);
        lines.split_terminator('|').map(String::from).collect()
    }
}

/// Pieces of `size` characters, counted from the end.
pub fn chunks(text: &str, size: usize) -> Vec<String> {
    let pieces = text.as_bytes().rchunks(size).rev();
    pieces
        .map(|piece| String::from_utf8_lossy(piece).into())
        .collect()
}
