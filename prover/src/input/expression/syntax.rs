//! Turns an expression into a list of operations, with PARI/GP's precedence.
//!
//! ```text
//! whole   = sum [<digits> | (digits digits)]
//! sum     = product {(+ | -) product} | product << signed
//! product = signed {(* | /) signed}
//! signed  = (+ | -) signed | postfix [^ signed]
//! postfix = atom {! [digits] | # | superscript}
//! atom    = number [i] | I | (sum) | {sum} | call | √ [-] atom
//! ```

use super::operation::Function::{self, Add, Divide, Multiply, Subtract};
use super::operation::{Operation, TOO_LARGE};
use super::{latex, literal, names};
use crate::input::fault::Fault;
use crate::input::grammar::Grammar;
use crate::input::groups::Surroundings;
use crate::input::text::{SIGNS, is_decimal, is_space, offset_in, trim};

const MAX_DEPTH: usize = 200;
const MAX_OPERATIONS: usize = 1 << 20;

const PLUS: &[&str] = &["+", "＋"];
const MINUS: &[&str] = &["-", "−", "–", "‐", "‑", "－"];
const TIMES: &[&str] = &["*", "×", "·", "⋅", "∙", "∗", "x"];
const OVER: &[&str] = &["//", "/", "÷", "∕", "\\", "div"];
const POWER: &[&str] = &["^", "**", "ˆ"];
const DIGITS: [char; 10] = ['0', '1', '2', '3', '4', '5', '6', '7', '8', '9'];
const SUPERSCRIPTS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
const SUBSCRIPTS: [char; 10] = ['₀', '₁', '₂', '₃', '₄', '₅', '₆', '₇', '₈', '₉'];
/// These may have their index straight after them. With F, that would be hexadecimal too.
const PREFIXES: [&str; 4] = ["M", "R", "I", "L"];

static NAME: Grammar = Grammar::new(r"^([a-zA-ZΦ]+(?:_[a-zA-ZΦ]+)*)");
/// A bracket that holds two numbers, with a comma between them.
static TWO_NUMBERS: Grammar = Grammar::new(r"^[\ ({_]+\d+,[1-9]\d*[^\d,]");

const DOUBLE_FACTORIAL: &str = "n!! could be a double factorial or (n!)!: write n!2 or (n!)!";
const DOUBLE_PRIMORIAL: &str = "n## is the product of the first n primes to FactorDB, and (n#)# \
     to others: write prime(n)# or (n#)#";
const LONE_HASH: &str = "this # could be a primorial or an empty comment: remove the space before \
     it, or the # itself";
const LOOSE_SHIFT: &str = "<< binds more loosely than this sign in Python and C, and not in \
     PARI/GP and Go: write (a<<b)+c or a<<(b+c), with brackets";
const TWO_ARGUMENTS: &str = "this comma may mark thousands, or part two arguments, as in Leyland's \
     L(x,y) = x^y+y^x or PFGW's repeated digits R(a,b): write the index without a comma, or write \
     the formula or the digits out";
const LOOSE_I: &str = "this i may belong to the number before it, or to more or less than that: \
     write *I, with brackets";
const HEX_OR_FIBONACCI: &str = "this could be a Fibonacci or Fermat number, or hexadecimal: write \
     fibonacci(n) or 2^(2^n)+1, or put 0x before it";
const BOTH_SIGNS: &str = "this stands for two numbers: write + or -";

/// The operations in postfix order, each with its offset in `text`.
/// `named` says whether a label or quotes stood around it.
pub fn parse(text: &str, named: bool) -> Result<Vec<(usize, Operation)>, Fault> {
    if let Some(number) = literal::colon_hex(text) {
        return Ok(vec![(0, Operation::Number(number?))]);
    }
    if literal::is_date(text) && !text.contains('.') {
        return Err(Fault::new(0, literal::DATE));
    }
    let (formula, count) = split_count(text);
    let mut parser = Parser {
        text: &latex::plain(formula),
        at: 0,
        depth: 0,
        commas: true,
        framed: false,
        named: named || count.is_some(),
        program: Vec::new(),
    };
    parser.sum()?;
    if parser.rest().starts_with(')') {
        return Err(Fault::new(parser.at, "this bracket closes nothing"));
    } else if !parser.rest().is_empty() {
        return Err(parser.unexpected("an operator"));
    }
    if let Some(count) = count {
        let at = offset_in(text, count);
        parser.emit(at, Operation::Number(count.parse().expect("digits")))?;
        parser.apply(at, Function::WithDigits)?;
    }
    Ok(parser.program)
}

/// The formula, and the count in a final `<39>` or `(39 digits)`.
fn split_count(text: &str) -> (&str, Option<&str>) {
    let split = |(open, close): (char, &str)| {
        let (formula, count) = text.strip_suffix(close)?.rsplit_once(open)?;
        is_decimal(count).then(|| (formula.trim_end_matches(is_space), Some(count)))
    };
    let forms = [('<', ">"), ('(', " digits)")];
    forms.into_iter().find_map(split).unwrap_or((text, None))
}

struct Parser<'a> {
    text: &'a str,
    at: usize,
    depth: usize,
    /// Whether a comma here marks thousands, rather than the next argument.
    commas: bool,
    /// Whether this is inside the brackets of a function with one argument, or of an exponent.
    framed: bool,
    named: bool,
    program: Vec<(usize, Operation)>,
}

impl<'a> Parser<'a> {
    /// Passes any space, and returns what is left.
    fn rest(&mut self) -> &'a str {
        let rest = self.text[self.at..].trim_start_matches(is_space);
        self.at = self.text.len() - rest.len();
        rest
    }

    /// Passes one of these signs if it comes next, and returns its offset.
    fn take(&mut self, signs: &[&str]) -> Option<usize> {
        let rest = self.rest();
        let sign = signs.iter().find(|&sign| rest.starts_with(sign))?;
        self.at += sign.len();
        Some(self.at - sign.len())
    }

    fn emit(&mut self, at: usize, operation: Operation) -> Result<(), Fault> {
        if self.program.len() == MAX_OPERATIONS {
            return Err(Fault::new(at, "the expression has over a million terms"));
        }
        self.program.push((at, operation));
        Ok(())
    }

    fn apply(&mut self, at: usize, function: Function) -> Result<(), Fault> {
        self.emit(at, Operation::Apply(function))
    }

    fn nested(&mut self, part: fn(&mut Self) -> Result<(), Fault>) -> Result<(), Fault> {
        if self.depth == MAX_DEPTH {
            let reason = format!("the expression is nested more than {MAX_DEPTH} deep");
            return Err(Fault::new(self.at, reason));
        }
        self.depth += 1;
        part(self)?;
        self.depth -= 1;
        Ok(())
    }

    fn sum(&mut self) -> Result<(), Fault> {
        self.product()?;
        if let Some(at) = self.take(&["<<"]) {
            self.signed()?;
            return match self.take(&[PLUS, MINUS, TIMES, OVER].concat()) {
                Some(sign) => Err(Fault::new(sign, LOOSE_SHIFT)),
                None => self.apply(at, Function::Shift),
            };
        }
        while let Some((at, function)) = self.sign([(PLUS, Add), (MINUS, Subtract)]) {
            self.product()?;
            if self.rest().starts_with("<<") {
                return Err(Fault::new(at, LOOSE_SHIFT));
            }
            self.apply(at, function)?;
        }
        Ok(())
    }

    fn product(&mut self) -> Result<(), Fault> {
        self.signed()?;
        let root = |all: &mut Self| all.rest().starts_with('√').then_some((all.at, Multiply));
        let operators = [(TIMES, Multiply), (OVER, Divide)];
        while let Some((at, function)) = self.sign(operators).or_else(|| root(self)) {
            self.signed()?;
            self.apply(at, function)?;
        }
        Ok(())
    }

    /// Passes a sign of one of two operators, and returns its offset and its function.
    fn sign(&mut self, operators: [(&[&str], Function); 2]) -> Option<(usize, Function)> {
        let taken = |(signs, function)| Some((self.take(signs)?, function));
        operators.into_iter().find_map(taken)
    }

    fn signed(&mut self) -> Result<(), Fault> {
        if self.take(PLUS).is_some() {
            return self.nested(Self::signed);
        }
        if let Some(at) = self.take(MINUS) {
            self.nested(Self::signed)?;
            return self.apply(at, Function::Negate);
        }
        self.postfix()?;
        if let Some(at) = self.take(POWER) {
            self.nested(Self::signed)?;
            self.apply(at, Function::Power)?;
        }
        Ok(())
    }

    fn postfix(&mut self) -> Result<(), Fault> {
        self.atom()?;
        loop {
            if let Some(at) = self.take(&["!"]) {
                if self.digits(&DIGITS)? {
                    self.apply(at, Function::Multifactorial)?;
                } else if self.rest().starts_with('!') {
                    return Err(Fault::new(at, DOUBLE_FACTORIAL));
                } else {
                    self.apply(at, Function::Factorial)?;
                }
            } else if let Some(at) = self.take(&["#"]) {
                match self.rest() {
                    rest if rest.starts_with('#') => return Err(Fault::new(at, DOUBLE_PRIMORIAL)),
                    "" if self.text[..at].ends_with(is_space) => {
                        return Err(Fault::new(at, LONE_HASH));
                    }
                    _ => self.apply(at, Function::Primorial)?,
                }
            } else {
                let at = self.at;
                if !self.digits(&SUPERSCRIPTS)? {
                    return Ok(());
                }
                self.apply(at, Function::Power)?;
            }
        }
    }

    /// Reads a short number in these digits, if one starts just here, and says whether one did.
    fn digits(&mut self, digits: &[char; 10]) -> Result<bool, Fault> {
        let (at, value) = (self.at, |c| digits.iter().position(|&digit| digit == c));
        let values = self.text[at..].chars().map_while(value);
        let decimal = String::from_iter(values.map(|digit| DIGITS[digit]));
        if !decimal.is_empty() {
            let number: u64 = decimal.parse().or(Err(Fault::new(at, TOO_LARGE)))?;
            self.at = self.text.len() - self.text[at..].trim_start_matches(digits).len();
            self.emit(at, Operation::Number(number.into()))?;
        }
        Ok(self.at > at)
    }

    fn atom(&mut self) -> Result<(), Fault> {
        let (rest, at) = (self.rest(), self.at);
        if rest.starts_with(|c| literal::digit(c, 10).is_some()) {
            let around = |end| self.surroundings(at, end);
            let (number, end) = literal::read(self.text, at, self.commas, around)?;
            self.at = end;
            self.emit(at, Operation::Number(number))?;
            self.times_i(at)
        } else if rest.starts_with(['(', '{']) {
            self.bracketed(1, true, self.follows_power(at)).map(drop)
        } else if self.take(&["√"]).is_some() {
            let minus = self.take(MINUS);
            self.nested(Self::atom)?;
            minus.map_or(Ok(()), |minus| self.apply(minus, Function::Negate))?;
            self.apply(at, Function::Sqrt)
        } else if rest.starts_with(|c: char| c.is_ascii_alphabetic() || c == 'Φ') {
            self.call()
        } else {
            Err(self.unexpected("a number"))
        }
    }

    /// Reads the i of `2i`, if there is one after the number at `start`.
    fn times_i(&mut self, start: usize) -> Result<(), Fault> {
        let after = self.text[self.at..].strip_prefix(['i', 'I']);
        let goes_on = |c: char| c.is_alphanumeric() || "(_".contains(c);
        let Some(after) = after.filter(|after| !after.starts_with(goes_on)) else {
            return Ok(());
        };
        let before = self.text[..start].trim_end_matches(|c| is_space(c) || SIGNS.contains(&c));
        let binds = |sign: &&str| before.ends_with(sign) || trim(after).starts_with(sign);
        let is_under = before.ends_with('√') || OVER.iter().any(|sign| before.ends_with(sign));
        if is_under || POWER.iter().any(binds) {
            return Err(Fault::new(self.at, LOOSE_I));
        }
        self.imaginary_unit()?;
        self.apply(start, Function::Multiply)
    }

    /// A name and its arguments: `Phi(3,10)`, `Factorial[27]`, `\binom{9}{2}`, `F_{359}`, `M127`.
    fn call(&mut self) -> Result<(), Fault> {
        let (rest, at) = (self.rest(), self.at);
        let body = rest.strip_prefix("math.").unwrap_or(rest);
        let [name] = NAME.parts(body).unwrap_or_default();
        let after = &body[name.len()..];
        let indexed = after.starts_with('_')
            || after.starts_with(SUBSCRIPTS)
            || (after.starts_with(DIGITS) && PREFIXES.contains(&name));
        if body == rest && (name == "i" || (name == "I" && !indexed && !after.starts_with('('))) {
            return self.imaginary_unit();
        }
        if name == "F" && after.starts_with(DIGITS) && !after.contains(char::is_alphabetic) {
            return Err(Fault::new(at, HEX_OR_FIBONACCI));
        }
        if name.len() == 1 && "FILRfilr".contains(name) && TWO_NUMBERS.matches(after) {
            return Err(Fault::new(at, TWO_ARGUMENTS));
        }
        let functions = match names::functions(name, after.starts_with('[')) {
            _ if after.starts_with(DIGITS) && !indexed => Err(names::ADVICE),
            found => found,
        };
        let functions =
            functions.map_err(|reason| self.misread().unwrap_or(Fault::new(at, reason)))?;
        self.at = self.text.len() - after.len();
        let most = functions.iter().map(|f| f.arity()).max().unwrap_or(1);
        let count = if indexed {
            self.index(most)?
        } else if most == 2 && after.starts_with('{') {
            self.bracketed(1, true, true)? + self.bracketed(1, true, true)?
        } else if !self.rest().starts_with(['(', '[', '{']) {
            return Err(self.unexpected(&format!("( after {name}")));
        } else {
            // Mathematica has second arguments of its own, and no commas in numbers.
            self.bracketed(most, most == 1 && !after.starts_with('['), most == 1)?
        };
        let close = self.text[..self.at].rfind(|_| true).unwrap_or(0);
        let lacking = format!("expected a comma: {name} takes {most} arguments");
        let function = functions.iter().find(|one| one.arity() == count);
        self.apply(at, *function.ok_or_else(|| Fault::new(close, lacking))?)
    }

    /// Passes the letter that comes next, as √−1.
    fn imaginary_unit(&mut self) -> Result<(), Fault> {
        self.at += 1;
        self.emit(self.at - 1, Operation::Number((-1).into()))?;
        self.apply(self.at - 1, Function::Sqrt)
    }

    /// Reads a subscript, and the x of Φ_n(x). Returns the count of arguments.
    fn index(&mut self, most: usize) -> Result<usize, Fault> {
        if self.take(&["_"]).is_some() && self.text[self.at..].starts_with('{') {
            self.bracketed(1, true, true)?;
        } else if !self.digits(&DIGITS)? && !self.digits(&SUBSCRIPTS)? {
            return Err(self.unexpected("an index"));
        }
        match most == 2 && self.rest().starts_with('(') {
            true => Ok(1 + self.bracketed(1, true, true)?),
            false => Ok(1),
        }
    }

    fn follows_power(&self, at: usize) -> bool {
        let before = self.text[..at].trim_end_matches(is_space);
        POWER.iter().any(|sign| before.ends_with(sign))
    }

    fn surroundings(&self, start: usize, end: usize) -> Surroundings {
        let after = self.text[end..].trim_start_matches(is_space);
        let alone = after.is_empty() && trim(&self.text[..start]).is_empty();
        if self.framed || (alone && self.named) {
            Surroundings::Frame
        } else if alone {
            Surroundings::Nothing
        } else if after.is_empty() {
            Surroundings::FormulaEnd
        } else if self.follows_power(start) && after.starts_with(SIGNS) {
            Surroundings::Exponent
        } else {
            Surroundings::Formula
        }
    }

    /// Reads the bracket that comes next, up to `most` sums, and the closing bracket.
    /// Returns the count of sums. `commas` and `framed` hold inside.
    fn bracketed(&mut self, most: usize, commas: bool, framed: bool) -> Result<usize, Fault> {
        let (rest, opened) = (self.rest(), self.at);
        let close = match rest.chars().next() {
            Some('(') => ")",
            Some('[') => "]",
            Some('{') => "}",
            _ => return Err(self.unexpected("a bracket")),
        };
        self.at += 1;
        let outside = (self.commas, self.framed);
        (self.commas, self.framed) = (commas, framed);
        let mut count = 0;
        while count == 0 || (count < most && self.take(&[","]).is_some()) {
            self.nested(Self::sum)?;
            count += 1;
        }
        (self.commas, self.framed) = outside;
        match self.take(&[close]) {
            Some(_) => Ok(count),
            None if self.rest().is_empty() => Err(Fault::new(opened, "this bracket is not closed")),
            None => Err(self.unexpected(&format!("an operator or {close}"))),
        }
    }

    /// The fault, if the text is a number in a form that is easy to mistake for one that is read.
    fn misread(&mut self) -> Option<Fault> {
        let rest = self.rest();
        let hex = |c: char| c.is_ascii_hexdigit() || is_space(c);
        let reason = if self.text.contains("...") || self.text.contains(['…', '⋯']) {
            literal::SHORTENED
        } else if rest.starts_with(['±', '∓']) || rest.starts_with("/-") {
            BOTH_SIGNS
        } else if rest.starts_with('\u{fffd}') {
            "this is not Unicode text: save the file as UTF-8"
        } else if !rest.is_empty() && self.text.chars().all(hex) {
            "a hexadecimal number needs 0x before it"
        } else {
            return None;
        };
        Some(Fault::new(self.at, reason))
    }

    fn unexpected(&mut self, wanted: &str) -> Fault {
        self.misread().unwrap_or_else(|| {
            let reason = match self.rest().chars().next() {
                None if self.text.is_empty() => "there is no number".into(),
                None => format!("expected {wanted}, but the text ends"),
                Some(found) => format!("expected {wanted}, not {found:?}"),
            };
            Fault::new(self.at, reason)
        })
    }
}
