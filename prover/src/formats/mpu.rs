//! Reads the certificates of Math::Prime::Util.

use std::rc::Rc;

use ecprove_schema::Curve;
use rug::Integer;

use super::ConvertError;
use super::claim::{
    Checked, Claim, Claims, Criterion, Fields, natural, quoted, quotient, refusal, require, signed,
};
use crate::algebra::hecke::cubic;

pub const HEADER: &str = "[MPU - Primality Certificate]";

#[derive(Clone, Copy)]
enum BlockKind {
    Small,
    Pocklington,
    Bls3,
    Bls5,
    Bls15,
    Lucas,
    Ecpp,
    Ecpp3,
    Ecpp4,
}

const KINDS: [(&str, BlockKind); 9] = [
    ("Small", BlockKind::Small),
    ("Pocklington", BlockKind::Pocklington),
    ("BLS3", BlockKind::Bls3),
    ("BLS5", BlockKind::Bls5),
    ("BLS15", BlockKind::Bls15),
    ("Lucas", BlockKind::Lucas),
    ("ECPP", BlockKind::Ecpp),
    ("ECPP3", BlockKind::Ecpp3),
    ("ECPP4", BlockKind::Ecpp4),
];

/// A `Type` line and the lines below it.
struct TypeBlock {
    label: String,
    kind: BlockKind,
    fields: Fields,
    /// Whether a line that starts with `-` has been met.
    closed: bool,
}

#[derive(Default)]
struct Reader {
    hexadecimal: bool,
    /// Whether `Proof for:` has been met.
    announced: bool,
    n: Option<Integer>,
    block: Option<TypeBlock>,
    claims: Vec<Claim>,
}

/// Reads a text that starts with [`HEADER`].
pub fn read(text: &str) -> Result<Claims, ConvertError> {
    let mut reader = Reader::default();
    for line in text.lines().skip(1).map(str::trim) {
        if line.is_empty() || line.starts_with('#') {
            continue;
        }
        let (key, value) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        let (key, value) = (key.to_ascii_uppercase(), value.trim());
        if key == "TYPE" {
            reader.end_block()?;
            reader.start_block(value)?;
        } else if let Err(reason) = reader.line(&key, value) {
            return Err(match &reader.block {
                Some(block) => refusal(&block.label, reason),
                None => ConvertError::Unreadable(reason),
            });
        }
    }
    reader.end_block()?;
    let no_number = || ConvertError::Unreadable("there is no `Proof for:` with its N".into());
    let n = reader.n.ok_or_else(no_number)?;
    let claims = reader.claims;
    Ok(Claims { n, claims })
}

impl Reader {
    fn start_block(&mut self, name: &str) -> Result<(), ConvertError> {
        let label = format!("block {}", self.claims.len() + 1);
        let known = KINDS.iter().find(|(k, _)| k.eq_ignore_ascii_case(name));
        let unknown = || refusal(&label, format!("the type {} is unknown", quoted(name)));
        let &(name, kind) = known.ok_or_else(unknown)?;
        self.block = Some(TypeBlock {
            label: format!("{label} ({name})"),
            kind,
            fields: Fields::default(),
            closed: false,
        });
        Ok(())
    }

    fn end_block(&mut self) -> Result<(), ConvertError> {
        if let Some(block) = self.block.take() {
            let label = block.label.clone();
            let claim = block.claim().map_err(|reason| refusal(&label, reason))?;
            self.claims.push(claim);
        }
        Ok(())
    }

    fn line(&mut self, key: &str, value: &str) -> Checked {
        let radix = if self.hexadecimal { 16 } else { 10 };
        let number = || {
            signed(value, |digits| natural(digits, radix))
                .map_err(|reason| format!("{}: {reason}", quoted(key)))
        };
        match (key, &mut self.block) {
            ("BASE", _) => {
                require(matches!(value, "10" | "16"), "Base is not 10 or 16")?;
                self.hexadecimal = value == "16";
            }
            ("VERSION", None) => require(value == "1.0", "Version is not 1.0")?,
            ("PROOF", None) if value.eq_ignore_ascii_case("for:") => self.announced = true,
            ("N", None) if self.announced && self.n.is_none() => self.n = Some(number()?),
            (_, Some(block)) if key.starts_with('-') => block.closed = true,
            (_, Some(block)) if !block.closed => block.fields.insert(key, number()?)?,
            _ => return Err(format!("the line {} is out of place", quoted(key))),
        }
        Ok(())
    }
}

impl TypeBlock {
    fn claim(mut self) -> Checked<Claim> {
        let fields = &mut self.fields;
        let n = fields.take("N")?;
        require(n > 1, "N is below 2")?;
        let test = match self.kind {
            BlockKind::Small => Criterion::Small,
            BlockKind::Pocklington => one_base(vec![fields.take("Q")?], fields.take("A")?),
            // The conditions on A say that it is a base for the prime 2 as well.
            BlockKind::Bls3 => one_base(vec![2.into(), fields.take("Q")?], fields.take("A")?),
            BlockKind::Lucas => one_base(listed_primes(fields), fields.take("A")?),
            BlockKind::Bls5 => {
                require(self.closed, "its closing line of dashes is missing")?;
                let primes = [2.into()].into_iter().chain(listed_primes(fields));
                let base = |i| fields.take(&format!("A[{i}]")).unwrap_or_else(|_| 2.into());
                Criterion::NMinusOne(primes.zip((0..).map(base).map(Rc::new).map(Some)).collect())
            }
            BlockKind::Bls15 => Criterion::NPlusOne {
                q: fields.take("Q")?,
                lucas: [fields.take("LP")?, fields.take("LQ")?],
            },
            BlockKind::Ecpp => curve_and_point(fields, &n)?,
            BlockKind::Ecpp3 | BlockKind::Ecpp4 => Criterion::Curve {
                q: fields.take("R")?,
                cofactor: fields.take("S")?,
                curve: fields.take_curve(matches!(self.kind, BlockKind::Ecpp4))?,
                x: fields.take("T")?,
            },
        };
        self.fields.finish()?;
        let label = self.label;
        let claim = Claim { label, n, test };
        // So no block rests on itself.
        let descends = claim.primes().into_iter().all(|q| *q < claim.n);
        require(descends, "Q is not below N")?;
        Ok(claim)
    }
}

/// Q\[1\], Q\[2\], …
fn listed_primes(fields: &mut Fields) -> Vec<Integer> {
    (1..)
        .map_while(|i| fields.take(&format!("Q[{i}]")).ok())
        .collect()
}

fn one_base(primes: Vec<Integer>, base: Integer) -> Criterion {
    let base = Some(Rc::new(base));
    Criterion::NMinusOne(primes.into_iter().map(|q| (q, base.clone())).collect())
}

/// With L = Y², the point of an `ecpp` step is (X, Y) on an isomorphic curve.
fn curve_and_point(fields: &mut Fields, n: &Integer) -> Checked<Criterion> {
    let [a, b, m, q, x, y] = ["A", "B", "M", "Q", "X", "Y"].map(|key| fields.take(key));
    let (curve, m, q, x, y) = ([a?, b?], m?, q?, x?, y?);
    let difference = cubic(&curve, &x, n) - y.square();
    require(difference.is_divisible(n), "the point is not on the curve")?;
    Ok(Criterion::Curve {
        cofactor: quotient(m, &q, ["M", "Q"])?,
        q,
        curve: Curve::Coefficients(curve),
        x,
    })
}
