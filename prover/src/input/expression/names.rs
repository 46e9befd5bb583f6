//! What the functions are called, and the names on which communities disagree.

use rug::Integer;
use rug::integer::IsPrime;

use super::operation::{AmbiguousName, Function, MAX_SEARCH_BITS};
use super::value::Value;

/// F(n) may be a Fermat number up to the first whose character is unknown.
const LAST_FERMAT: u32 = 33;
/// M(n) may be the n-th Mersenne prime up to here, with room for those to come.
const LAST_MERSENNE_RANK: u32 = 60;

pub const ADVICE: &str = "unknown name; the manual lists the functions";
const PRIME_OR_PARTITIONS: &str = "p(n) is the n-th prime to PFGW, and a count of partitions to \
     the Prime Pages: write prime(n) or numbpart(n)";
const PRIMORIAL: &str = "primorial(n) takes the primes up to n in some programs, and the first n \
     primes in others: write n# or prime(n)#";
const WHOLE_OR_PART: &str = "U(n) and V(n) are whole terms to the Prime Pages, and primitive parts \
     to PFGW: write fibonacci(n) or primU(n), lucas(n) or primV(n)";
const NO_NORM: &str = "this is no norm to Mathematica: for x times its conjugate, write norm(x)";

/// The functions that `name` may stand for, or why it is refused. `square` brackets are Mathematica's.
/// One name may have a function for each count of arguments.
pub fn functions(name: &str, square: bool) -> Result<&'static [Function], &'static str> {
    use Function::*;
    Ok(match &*name.to_ascii_lowercase() {
        "p" => return Err(PRIME_OR_PARTITIONS),
        "primorial" => return Err(PRIMORIAL),
        "norm" | "n" if square => return Err(NO_NORM),
        "sqrt" => &[Sqrt],
        "norm" => &[Norm],
        "pow" | "power" => &[Power],
        "frac" => &[Divide],
        "gcd" => &[Gcd],
        "factorial" => &[Factorial],
        "binomial" | "binom" | "comb" | "c" => &[Binomial],
        "phi" | "Φ" | "polcyclo" | "cyclotomic" | "cyclotomic_value" => &[Cyclotomic],
        "r" => &[Repunit],
        "fibonacci" | "fib" | "i" => &[Fibonacci],
        "lucas" | "lucasl" | "l" => &[Lucas],
        "lucasu" => &[LucasU],
        "lucasv" => &[LucasV],
        "primu" => &[PrimitiveFibonacci, PrimitiveU],
        "primv" => &[PrimitiveLucas, PrimitiveV],
        "numbpart" | "partitionsp" | "number_of_partitions" => &[Partitions],
        "prime" | "nth_prime" => &[NthPrime],
        "nextprime" if square => &[PrimeAbove],
        "nextprime" if name == "NextPrime" => &[Ambiguous(AmbiguousName::NextPrime)],
        "nextprime" => &[NextPrime],
        "precprime" => &[PreviousPrime],
        "next_prime" => &[PrimeAbove],
        "previous_prime" | "prev_prime" | "prevprime" | "previousprime" => &[PrimeBelow],
        "f" => &[Ambiguous(AmbiguousName::F)],
        "m" => &[Ambiguous(AmbiguousName::M)],
        "n" => &[Ambiguous(AmbiguousName::N)],
        "u" => &[LucasU, Ambiguous(AmbiguousName::U)],
        "v" => &[LucasV, Ambiguous(AmbiguousName::V)],
        _ => return Err(ADVICE),
    })
}

impl Function {
    /// The function itself, or the one that an ambiguous name means at these operands.
    pub fn resolved(self, operands: &[Value]) -> Result<Self, &'static str> {
        match self {
            Self::Ambiguous(name) => name.resolve(&operands[0]),
            _ => Ok(self),
        }
    }

    /// What it is, for a user who wrote only a letter for it.
    pub fn meaning(self) -> Option<&'static str> {
        Some(match self {
            Self::Fibonacci => "a Fibonacci number",
            Self::Lucas => "a Lucas number",
            Self::LucasU | Self::LucasV => "a term of a Lucas sequence",
            Self::Mersenne => "a Mersenne number, 2^n-1",
            Self::Repunit => "a repunit, (10^n-1)/9",
            Self::Binomial => "a binomial coefficient",
            Self::Norm => "a norm",
            _ => return None,
        })
    }
}

impl AmbiguousName {
    /// The function that is meant at this argument, or an error that names both readings.
    fn resolve(self, argument: &Value) -> Result<Function, &'static str> {
        let zero = Integer::ZERO;
        let n = match argument {
            Value::Rational(n) => n,
            Value::Quadratic(_) => &zero,
        };
        let is_prime = || *n > 1 && n.is_probably_prime(1) != IsPrime::No;
        // A longer index is refused for the size of its term.
        let is_huge = n.significant_bits() > 32;
        match self {
            Self::F if *n > LAST_FERMAT => Ok(Function::Fibonacci),
            Self::F => {
                Err("F(n) may be a Fermat or a Fibonacci number: write 2^(2^n)+1 or fibonacci(n)")
            }
            Self::M if *n > LAST_MERSENNE_RANK || is_prime() => Ok(Function::Mersenne),
            Self::M => Err("M(n) may be 2^n-1 or the n-th Mersenne prime: write 2^n-1 itself"),
            Self::N if argument.field().is_some() => Ok(Function::Norm),
            Self::N => Err("N(x) of an ordinary integer may be x or its norm: write x or x^2"),
            // At these indices, a term is its own primitive part.
            Self::U if is_huge || is_prime() => Ok(Function::Fibonacci),
            Self::U => Err(WHOLE_OR_PART),
            Self::V if is_huge || is_prime() || n.is_power_of_two() => Ok(Function::Lucas),
            Self::V => Err(WHOLE_OR_PART),
            Self::NextPrime if n.significant_bits() > MAX_SEARCH_BITS => Ok(Function::NextPrime),
            Self::NextPrime if is_prime() => Err("NextPrime of a prime is that prime to PARI/GP, \
                 and the one after to Magma: write nextprime(n) or next_prime(n)"),
            Self::NextPrime => Ok(Function::NextPrime),
        }
    }
}
