//! Python's values as the library's.

use std::path::PathBuf;

use ecprove::{Backend, Checkpoint, Family, Gamma, Integer, Method, Options};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyInt;

/// An `int`. It crosses in hexadecimal, which takes linear time and has no limit of 4,300 digits.
pub struct Int(pub Integer);

impl FromPyObject<'_, '_> for Int {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let int = object.py().get_type::<PyInt>();
        let digits: String = int.call_method1("__format__", (object, "x"))?.extract()?;
        let value = Integer::from_str_radix(&digits, 16);
        value
            .map(Self)
            .map_err(|e| PyValueError::new_err(e.to_string()))
    }
}

impl<'py> IntoPyObject<'py> for Int {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        let digits = self.0.to_string_radix(16);
        py.get_type::<PyInt>().call1((digits, 16))
    }
}

/// What a formula shows of its number's structure.
#[pyclass(frozen, module = "ecprove._native")]
pub struct Hints(pub ecprove::Hints);

/// A number, and its hints if it came from a formula.
#[derive(FromPyObject)]
pub struct Number(Int, Option<Py<Hints>>);

impl Number {
    pub fn into_parts(self) -> (Integer, ecprove::Hints) {
        let hints = self.1.map(|hints| hints.get().0.clone());
        (self.0.0, hints.unwrap_or_default())
    }
}

/// `_arguments.Settings`.
#[derive(FromPyObject)]
pub struct Settings {
    method: String,
    backend: String,
    threads: usize,
    seed: u64,
    checkpoint: Option<PathBuf>,
}

pub fn unknown<T>(name: &str) -> PyResult<T> {
    Err(PyValueError::new_err(format!("unknown name {name}")))
}

impl Settings {
    pub fn into_options(self) -> PyResult<Options> {
        let mut options = Options::default();
        options.method = match &*self.method {
            "auto" => Method::Auto,
            "cm" => Method::Cm,
            "field" => Method::Field,
            "ecpp" => Method::Ecpp,
            name => return unknown(name),
        };
        options.backend = match &*self.backend {
            "auto" => Backend::Auto,
            "gmp" => Backend::Gmp,
            "avx2" => Backend::Avx2,
            "ifma" => Backend::Ifma,
            name => return unknown(name),
        };
        (options.threads, options.seed) = (self.threads, self.seed);
        options.checkpoint = self.checkpoint.map_or(Checkpoint::Never, Checkpoint::In);
        Ok(options)
    }
}

#[derive(FromPyObject)]
enum GammaArgument {
    Formula(String),
    Range(Int, Int),
}

/// `_arguments.Family`. Its ranges include both ends.
#[derive(FromPyObject)]
pub struct FamilyArguments {
    iota: String,
    k: u32,
    root: Option<Int>,
    gamma: Option<GammaArgument>,
    n: Option<(u32, u32)>,
    digits: Option<u32>,
    count: Option<u32>,
    shard: (u32, u32),
    sieve_to: Option<u64>,
}

impl From<FamilyArguments> for Family {
    fn from(given: FamilyArguments) -> Self {
        let mut family = Self::new(given.iota);
        (family.k, family.root) = (given.k, given.root.map(|root| root.0));
        family.gamma = given.gamma.map(|gamma| match gamma {
            GammaArgument::Formula(text) => Gamma::Formula(text),
            GammaArgument::Range(first, last) => Gamma::Range(first.0..=last.0),
        });
        family.n = given.n.map(|(first, last)| first..=last);
        (family.digits, family.count) = (given.digits, given.count);
        (family.shard, family.sieve_to) = (given.shard, given.sieve_to);
        family
    }
}
