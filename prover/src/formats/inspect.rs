//! A certificate as a person reads it, or as JSON. Nothing here checks the proof.

use ecprove_schema::{Cm, Curve, Ecpp, Ring, Step};
use ecverify::Rejection;
use rug::Integer;
use serde_json::{Value, json};

use super::cm_text;
use crate::algebra::forms::reduced_forms;
use crate::algebra::primes::primes_below;
use crate::call::call;
use crate::context::check_cancellation;
use crate::describe::{counted, digits, escaped, methods, sha256, shortened, step_name};
use crate::methods::needs_step;
use crate::{Certificate, Error, Options};

/// An `ecpp` step does not store its D, which is shown if its primes are below this.
const DISCRIMINANT_PRIMES: u64 = 1 << 18;
/// Class numbers are counted down to this D.
const MIN_COUNTED: i64 = -10_000_000;
const MAX_PRIMES_SHOWN: usize = 6;
const DEEPEST_INDENT: usize = 16;

/// A certificate, with what its walk shows of each step.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outline<'a> {
    certificate: &'a Certificate,
    /// In the certificate's order.
    pub steps: Vec<OutlinedStep<'a>>,
}

/// One step of an [`Outline`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct OutlinedStep<'a> {
    step: &'a Step,
    /// `cm`, `field` or `ecpp`.
    pub method: &'static str,
    /// The number that it proves.
    pub n: Integer,
    /// The step that needs this one, counted from 1.
    pub parent: Option<usize>,
    /// How many steps above it have several steps below them.
    depth: usize,
    /// The primes q on which it rests, each with its exponent.
    pub order: Vec<(Integer, u64)>,
    /// Its curve's discriminant. An `ecpp` step does not store that, so it may not be known.
    pub d: Option<i64>,
    /// The degree of its ring, unless it is an `ecpp` step.
    pub k: Option<usize>,
}

/// What a certificate holds, as `ecprove inspect` shows it. Nothing here checks the proof.
///
/// ```
/// use ecprove::{Options, outline, prove};
///
/// let options = Options::default();
/// let certificate = prove(&ecprove::evaluate("2^521 - 1")?.0, &options)?;
/// let step = &outline(&certificate, &options)?.steps[0];
/// assert_eq!((step.method, step.k), ("field", Some(2)));
/// # Ok::<(), ecprove::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::BadInput`] if the steps do not fit together.
pub fn outline<'a>(certificate: &'a Certificate, options: &Options) -> Result<Outline<'a>, Error> {
    let refusal = |fault| Error::BadInput(format!("this is not a proof: {fault}"));
    call(options, || Outline::new(certificate).map_err(refusal))
}

impl<'a> Outline<'a> {
    fn new(certificate: &'a Certificate) -> Result<Self, Rejection> {
        let numbers = ecverify::walk(certificate)?;
        let primes = primes_below(DISCRIMINANT_PRIMES);
        let (mut nodes, mut pending) = (Vec::new(), Vec::new());
        for (step, n) in certificate.steps.iter().zip(numbers) {
            check_cancellation();
            let (parent, depth) = pending.pop().unwrap_or((None, 0));
            let (order, d, k) = match step {
                Step::Cm(cm) => (cm.order.clone(), Some(cm.d), Some(cm.ring.f.len())),
                Step::Field(field) => (field.order.clone(), None, Some(field.ring.f.len())),
                Step::Ecpp(ecpp) => {
                    let q = (n.clone() + 1 - &ecpp.trace) / &ecpp.cofactor;
                    (vec![(q, 1)], discriminant(&n, &ecpp.trace, &primes), None)
                }
            };
            let children = order.iter().filter(|(q, _)| needs_step(q)).count();
            let below = (Some(nodes.len() + 1), depth + usize::from(children > 1));
            pending.extend(std::iter::repeat_n(below, children));
            nodes.push(OutlinedStep {
                step,
                method: step_name(step),
                n,
                parent,
                depth,
                order,
                d,
                k,
            });
        }
        Ok(Self {
            certificate,
            steps: nodes,
        })
    }

    /// A summary, and a line for each step.
    pub fn text(&self) -> String {
        self.text_with(Vec::new())
    }

    /// The same, and then every value of each `cm` step.
    pub(crate) fn full_text(&self) -> String {
        let mut details = Vec::new();
        for (node, place) in self.steps.iter().zip(1..) {
            if let Step::Cm(step) = node.step {
                let values = cm_text::lines(&node.n, step).join("\n  ");
                details.push(format!("step {place}, in full:\n  {values}\n"));
            }
        }
        if details.is_empty() {
            details.push("There is no cm step to show in full.\n".into());
        }
        self.text_with(details)
    }

    fn text_with(&self, details: Vec<String>) -> String {
        let Certificate { n, note, .. } = self.certificate;
        let mut lines = vec![
            format!("number   {}", shortened(n)),
            format!(
                "size     {}, {} bits",
                counted(digits(n), "digit"),
                n.significant_bits()
            ),
            format!("SHA-256  {}", sha256(n.to_string())),
            format!("methods  {}", methods(self.certificate)),
            format!("steps    {}", self.steps.len()),
        ];
        let version = self.certificate.version();
        lines.extend((version > 1).then(|| format!("version  {version}")));
        let note = note.iter().map(|note| escaped(note));
        lines.extend(note.map(|note| format!("note     (unchecked) {note}")));
        lines.push(String::new());
        let width = self.steps.len().to_string().len();
        let digits_width = digits(n).to_string().len();
        for (node, place) in self.steps.iter().zip(1..) {
            let indent = "  ".repeat(node.depth.min(DEEPEST_INDENT));
            let (name, size) = (node.method, digits(&node.n));
            let parent = node.parent.filter(|parent| parent + 1 != place);
            let parent = parent.map_or(String::new(), |parent| format!(" (for step {parent})"));
            let facts = node.facts().join(", ");
            lines.push(format!(
                "{place:width$}  {indent}{name:5} {size:digits_width$} digits{parent}: {facts}"
            ));
        }
        lines.extend((!self.steps.is_empty()).then(String::new));
        lines.extend(details);
        lines.push("This does not check the proof: ecverify does.\n".into());
        lines.join("\n")
    }

    /// One object. Long integers are decimal strings, and the text is all ASCII.
    pub fn json(&self) -> String {
        let Certificate { n, note, .. } = self.certificate;
        let steps: Vec<_> = self.steps.iter().map(OutlinedStep::json).collect();
        let object = json!({
            "format": "ecprove", "version": self.certificate.version(), "n": n.to_string(), "digits": digits(n),
            "steps": steps, "unchecked_note": note,
        });
        let units = format!("{object:#}\n").encode_utf16().collect::<Vec<_>>();
        let ascii = |unit: u16| match u8::try_from(unit) {
            Ok(byte @ ..0x7f) => char::from(byte).to_string(),
            _ => format!("\\u{unit:04x}"),
        };
        units.into_iter().map(ascii).collect()
    }
}

impl OutlinedStep<'_> {
    fn class_number(&self) -> Option<usize> {
        let d = self.d.filter(|&d| d >= MIN_COUNTED);
        d.map(|d| reduced_forms(d).len())
    }

    fn facts(&self) -> Vec<String> {
        let mut facts = Vec::from_iter(self.d.map(|d| format!("D = {d}")));
        facts.extend(self.class_number().map(|h| format!("class number {h}")));
        facts.extend(self.k.map(|k| format!("k = {k}")));
        let value = |q: &Integer| match needs_step(q) {
            true => format!("({} digits)", digits(q)),
            false => q.to_string(),
        };
        match (self.step, &self.order[..]) {
            (Step::Ecpp(_), [(q, _)]) => facts.push(format!("q = {}", value(q))),
            (_, [(q, x)]) => facts.push(format!("q = {}, x = {x}", value(q))),
            (_, order) => {
                let power = |(q, x): &(Integer, u64)| format!("{}^{x}", value(q));
                let mut powers = Vec::from_iter(order.iter().take(MAX_PRIMES_SHOWN).map(power));
                if order.len() > MAX_PRIMES_SHOWN {
                    powers.push(format!("... ({} primes)", order.len()));
                }
                facts.push(format!("q^x = {}", powers.join(" * ")));
            }
        }
        facts
    }

    fn json(&self) -> Value {
        let order = self.order.iter().map(|(q, x)| json!([q.to_string(), x]));
        let order = Vec::from_iter(order);
        let ring = |ring: &Ring| json!({ "f": strings(&ring.f), "sigma": strings(&ring.sigma) });
        let mut object = match self.step {
            Step::Cm(cm) => {
                let Cm { point, lifts, .. } = &**cm;
                json!({
                    "curve": strings(&cm.curve), "psi": strings(&cm.psi),
                    "root": cm.root.to_string(), "ring": ring(&cm.ring), "order": order,
                    "point": [strings(&point[0]), strings(&point[1])],
                    "lifts": Vec::from_iter(lifts.iter().map(|lift| strings(lift))),
                })
            }
            Step::Field(field) => json!({
                "ring": ring(&field.ring), "element": strings(&field.element), "order": order,
            }),
            Step::Ecpp(Ecpp {
                trace,
                cofactor,
                curve,
                x,
            }) => json!({
                "trace": trace.to_string(), "cofactor": cofactor.to_string(), "x": x.to_string(),
                "q": order[0][0],
                "curve": match curve {
                    Curve::J(j) => j.to_string().into(),
                    Curve::Coefficients(pair) => strings(pair),
                },
            }),
        };
        object["method"] = self.method.into();
        object["n"] = self.n.to_string().into();
        object["digits"] = digits(&self.n).into();
        object["parent"] = self.parent.into();
        object["d"] = self.d.into();
        object["class_number"] = self.class_number().into();
        object["k"] = self.k.into();
        object
    }
}

fn strings(numbers: &[Integer]) -> Value {
    numbers.iter().map(Integer::to_string).collect()
}

/// The fundamental D with trace² − 4n = Dv², if its primes are among these.
fn discriminant(n: &Integer, trace: &Integer, primes: &[u64]) -> Option<i64> {
    let mut rest = Integer::from(n << 2) - trace.clone().square();
    let (mut radicand, mut primes) = (-1_i64, primes.iter());
    while !rest.is_perfect_square() {
        let &p = primes.find(|&&p| rest.is_divisible_u(p as u32))?;
        if rest.remove_factor_mut(&p.into()) % 2 == 1 {
            radicand = radicand.checked_mul(p as i64)?;
        }
    }
    radicand.checked_mul(if radicand.rem_euclid(4) == 1 { 1 } else { 4 })
}
