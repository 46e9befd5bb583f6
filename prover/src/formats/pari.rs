//! Reads PARI/GP's ECPP and N−1 certificates, which are nested vectors of integers, and its
//! export for Magma, which has `[*` and `*]` for brackets.

use ecprove_schema::Curve;
use rug::Integer;

use super::claim::{
    Checked, Claim, Claims, Criterion, natural, quoted, quotient, refusal, require, signed,
};
use super::{ConvertError, Source};
use crate::methods::needs_step;

/// An ECPP step takes eight values, so this is far past any real certificate.
const MAX_VALUES: usize = 1 << 20;

/// A vector holds the indices of its entries in one flat list, so deep nesting cannot overflow the
/// stack.
enum Value {
    Integer(Integer),
    Vector(Vec<usize>),
}

/// The text without comments, white space, a leading `name =` and a final `;`.
/// `None` unless that is a vector or a number.
pub fn expression(text: &str) -> Option<String> {
    let code = text.lines().filter_map(|line| line.split("\\\\").next());
    let kept = |c: &char| !c.is_whitespace() && *c != '\\';
    let code: String = code.flat_map(str::chars).filter(kept).collect();
    let is_name = |name: &str| {
        name.chars()
            .all(|c| c.is_alphanumeric() || "_%".contains(c))
    };
    let value = match code.split_once('=') {
        Some((name, value)) if is_name(name) => value,
        _ => &code,
    };
    let value = value.strip_suffix(';').unwrap_or(value);
    let starts_with_digit = |text: &str| text.starts_with(|c: char| c.is_ascii_digit());
    let is_ours = match value.starts_with('[') {
        true => starts_with_digit(value.trim_start_matches(['[', '*'])),
        false => starts_with_digit(value) && value.bytes().all(|byte| byte.is_ascii_digit()),
    };
    is_ours.then(|| value.to_owned())
}

/// Reads what [`expression`] gave.
pub fn read(expression: &str) -> Result<(Claims, Source), ConvertError> {
    if expression.starts_with("[*") {
        let tree = ValueTree::parse(&expression.replace("[*", "[").replace("*]", "]"))?;
        return Ok((tree.ecpp(ValueTree::magma_step)?, Source::PariEcpp));
    }
    let tree = ValueTree::parse(expression)?;
    match &tree.0[0] {
        Value::Integer(n) if !needs_step(n) => {
            let (n, claims) = (n.clone(), Vec::new());
            Ok((Claims { n, claims }, Source::PariEcpp))
        }
        Value::Integer(_) => Err(ConvertError::Unreadable(
            "this is a number and not a certificate: prove it with `ecprove @FILE`".into(),
        )),
        Value::Vector(_) if tree.is_ecpp() => {
            Ok((tree.ecpp(ValueTree::curve_step)?, Source::PariEcpp))
        }
        Value::Vector(_) => Ok((tree.n_minus_one()?, Source::PariNMinusOne)),
    }
}

/// An ECPP step. With L = y², the point of an `ecpp` step is (x, y) on an isomorphic curve.
pub struct CurveStep {
    n: Integer,
    trace: Integer,
    cofactor: Integer,
    pub q: Integer,
    curve: [Integer; 2],
    x: Integer,
}

impl CurveStep {
    pub fn new(
        n: Integer,
        t: Integer,
        s: Integer,
        a: Integer,
        [x, y]: [Integer; 2],
    ) -> Checked<Self> {
        require(n > 1, "N is below 2")?;
        let b = (y.square() - (x.clone().square() + &a) * &x) % &n;
        Ok(Self {
            q: quotient(n.clone() + 1 - &t, &s, ["N + 1 - t", "s"])?,
            n,
            trace: t,
            cofactor: s,
            curve: [a, b],
            x,
        })
    }

    /// Checks the values that `primecertexport` adds, and that follow from the others.
    pub fn agrees_with(&self, d: &Integer, b: &Integer) -> Checked {
        let on_curve = b.is_congruent(&self.curve[1], &self.n);
        require(on_curve, "the point is not on the curve")?;
        let radicand = self.trace.clone().square() - self.n.clone() * 4u32;
        let fits = *d < 0 && radicand.is_divisible(d) && (radicand / d).is_perfect_square();
        require(fits, "t^2 - 4N is not D times a square")
    }
}

/// The claims of one or more steps, each of which rests on the next.
pub fn chain(steps: impl Iterator<Item = Checked<CurveStep>>) -> Result<Claims, ConvertError> {
    let mut claims: Vec<Claim> = Vec::new();
    for (index, step) in (1..).zip(steps) {
        let label = format!("step {index}");
        let step = step.map_err(|reason| refusal(&label, reason))?;
        let n = step.n;
        if let Some(before) = claims.last()
            && before.primes() != [&n]
        {
            let reason = format!("its (N + 1 - t)/s is not the N of {label}");
            return Err(before.refuse(reason));
        }
        let test = Criterion::Curve {
            q: step.q,
            cofactor: step.cofactor,
            curve: Curve::Coefficients(step.curve),
            x: step.x,
        };
        claims.push(Claim { label, n, test });
    }
    let (Some(first), Some(last)) = (claims.first(), claims.last()) else {
        return Err(ConvertError::Unreadable("the file has no step".into()));
    };
    if last.primes().into_iter().any(needs_step) {
        return Err(last.refuse("the chain ends above 2^64: the certificate is partial"));
    }
    let n = first.n.clone();
    Ok(Claims { n, claims })
}

/// Values in the order in which they start, the outermost first.
struct ValueTree(Vec<Value>);

impl ValueTree {
    fn parse(text: &str) -> Result<Self, ConvertError> {
        let mut tree = Self(Vec::new());
        match tree.fill(text) {
            Ok(()) => Ok(tree),
            Err(reason) => Err(match tree.0.first() {
                Some(Value::Vector(steps)) if tree.is_ecpp() => {
                    refusal(&format!("step {}", steps.len()), reason)
                }
                _ => ConvertError::Unreadable(reason),
            }),
        }
    }

    fn fill(&mut self, mut text: &str) -> Checked {
        let cut_short = "the file is cut short";
        let mut open: Vec<usize> = Vec::new();
        loop {
            let place = self.0.len();
            require(place < MAX_VALUES, "the file has over a million values")?;
            if let Some(Value::Vector(entries)) = open.last().map(|&outer| &mut self.0[outer]) {
                entries.push(place);
            }
            if let Some(rest) = text.strip_prefix('[') {
                self.0.push(Value::Vector(Vec::new()));
                open.push(place);
                text = rest;
                if !text.starts_with(']') {
                    continue;
                }
            } else {
                require(!text.is_empty(), cut_short)?;
                let (number, rest) = text.split_at(text.find([',', ']']).unwrap_or(text.len()));
                let number = signed(number, |digits| natural(digits, 10))?;
                self.0.push(Value::Integer(number));
                text = rest;
            }
            while let Some(rest) = text.strip_prefix(']')
                && open.pop().is_some()
            {
                text = rest;
            }
            match text.strip_prefix(',') {
                Some(rest) if !open.is_empty() => text = rest,
                _ if text.is_empty() => return require(open.is_empty(), cut_short),
                _ => return Err(format!("{} is out of place", quoted(text))),
            }
        }
    }

    /// An ECPP certificate starts with a vector, and an N−1 certificate with a number.
    fn is_ecpp(&self) -> bool {
        matches!(self.0.get(1), Some(Value::Vector(_)))
    }

    fn integer(&self, place: usize) -> Checked<&Integer> {
        match &self.0[place] {
            Value::Integer(value) => Ok(value),
            Value::Vector(_) => Err("a vector stands where a number should".into()),
        }
    }

    fn vector(&self, place: usize) -> Checked<&[usize]> {
        match &self.0[place] {
            Value::Vector(entries) => Ok(entries),
            Value::Integer(_) => Err("a number stands where a vector should".into()),
        }
    }

    fn tuple<const N: usize>(&self, place: usize, shape: &str) -> Checked<[usize; N]> {
        let entries = self.vector(place).ok().and_then(|v| v.try_into().ok());
        entries.ok_or_else(|| format!("a value does not have the form {shape}"))
    }

    fn integers<const N: usize>(&self, places: [usize; N]) -> Checked<[Integer; N]> {
        let mut values = [const { Integer::new() }; N];
        for (value, place) in values.iter_mut().zip(places) {
            value.clone_from(self.integer(place)?);
        }
        Ok(values)
    }

    fn ecpp(&self, step: fn(&Self, usize) -> Checked<CurveStep>) -> Result<Claims, ConvertError> {
        let places = self.vector(0).map_err(ConvertError::Unreadable)?;
        chain(places.iter().map(|&place| step(self, place)))
    }

    fn curve_step(&self, place: usize) -> Checked<CurveStep> {
        let [n, t, s, a, point] = self.tuple(place, "[N, t, s, a, [x, y]]")?;
        let point = self.integers(self.tuple(point, "[x, y]")?)?;
        let [n, t, s, a] = self.integers([n, t, s, a])?;
        CurveStep::new(n, t, s, a, point)
    }

    /// A step of `primecertexport(c, 2)`.
    fn magma_step(&self, place: usize) -> Checked<CurveStep> {
        let shape = "[* N, -D, -1, m, [* a, b *], [* x, y, 1 *], [* [* q, 1 *] *] *]";
        let [n, d, mark, m, curve, point, primes] = self.tuple(place, shape)?;
        let [n, d, mark, m] = self.integers([n, d, mark, m])?;
        let [a, b] = self.integers(self.tuple(curve, shape)?)?;
        let [x, y, z] = self.integers(self.tuple(point, shape)?)?;
        let [prime] = self.tuple(primes, shape)?;
        let [q, power] = self.integers(self.tuple(prime, shape)?)?;
        if mark != -1 || z != 1 || power != 1 {
            return Err(format!("a value does not have the form {shape}"));
        }
        let (t, s) = (n.clone() + 1u32 - &m, quotient(m, &q, ["m", "q"])?);
        let step = CurveStep::new(n, t, s, a, [x, y])?;
        step.agrees_with(&-d, &b)?;
        Ok(step)
    }

    /// Steps are numbered in the order in which they start in the file.
    fn n_minus_one(&self) -> Result<Claims, ConvertError> {
        let mut claims = Vec::new();
        let mut pending = vec![0];
        while let Some(place) = pending.pop() {
            let label = format!("step {}", claims.len() + 1);
            let outer = pending.len();
            let step = self.factor_step(place, &mut pending);
            let (n, test) = step.map_err(|reason| refusal(&label, reason))?;
            pending[outer..].reverse();
            claims.push(Claim { label, n, test });
        }
        let n = claims[0].n.clone();
        Ok(Claims { n, claims })
    }

    /// Reads `[N, C]`, and adds the certificates within it to `inner`.
    fn factor_step(&self, place: usize, inner: &mut Vec<usize>) -> Checked<(Integer, Criterion)> {
        let [n, entries] = self.tuple(place, "[N, C]")?;
        let mut factors = Vec::new();
        for &entry in self.vector(entries)? {
            if let Ok(p) = self.integer(entry) {
                factors.push((p.clone(), None));
                continue;
            }
            let [p, base, certificate] = self.tuple(entry, "[p, a, certificate]")?;
            let proved = match self.integer(certificate) {
                Ok(bare) => bare,
                Err(_) => {
                    inner.push(certificate);
                    self.integer(self.tuple::<2>(certificate, "[N, C]")?[0])?
                }
            };
            let p = self.integer(p)?;
            require(p == proved, "a factor comes with another's certificate")?;
            factors.push((p.clone(), Some(self.integer(base)?.clone().into())));
        }
        Ok((self.integer(n)?.clone(), Criterion::NMinusOne(factors)))
    }
}
