//! The operations that an expression is made of, and their limits.

use rug::Integer;

pub const TOO_LARGE: &str = "the value is past the limit of 2^25 bits (about 10 million digits)";
/// Bounds the arguments that are factored by trial division.
pub const MAX_FACTORED: u64 = 1 << 40;
/// Past this, the search for a neighbouring prime takes days.
pub const MAX_SEARCH_BITS: u32 = 1 << 17;

/// Takes its operands from the top of a stack, and leaves its result there.
pub enum Operation {
    Number(Integer),
    Apply(Function),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Function {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Shift,
    Negate,
    Gcd,
    Binomial,
    Factorial,
    /// n(n − m)(n − 2m)…
    Multifactorial,
    Primorial,
    Cyclotomic,
    Repunit,
    Mersenne,
    Fibonacci,
    Lucas,
    PrimitiveFibonacci,
    PrimitiveLucas,
    /// `LucasU`, `LucasV`, `PrimitiveU` and `PrimitiveV` take P, Q and n.
    LucasU,
    LucasV,
    PrimitiveU,
    PrimitiveV,
    Partitions,
    NthPrime,
    /// `NextPrime` and `PreviousPrime` return the argument itself if it is prime.
    NextPrime,
    PreviousPrime,
    PrimeAbove,
    PrimeBelow,
    Sqrt,
    Norm,
    /// The first operand, if it has as many digits as the second says.
    WithDigits,
    Ambiguous(AmbiguousName),
}

/// A name that has two meanings, and is read only where its argument settles which.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum AmbiguousName {
    F,
    M,
    U,
    V,
    N,
    NextPrime,
}

impl Function {
    pub fn arity(self) -> usize {
        use Function as F;
        match self {
            F::LucasU | F::LucasV | F::PrimitiveU | F::PrimitiveV => 3,
            F::Add | F::Subtract | F::Multiply | F::Divide | F::Power | F::Shift => 2,
            F::Gcd | F::Binomial | F::Multifactorial | F::Cyclotomic | F::WithDigits => 2,
            _ => 1,
        }
    }
}

pub fn cyclotomic_index(n: &Integer) -> Result<u64, &'static str> {
    if *n < 1 {
        return Err("the first argument must be positive");
    }
    n.to_u64().filter(|&n| n <= MAX_FACTORED).ok_or(TOO_LARGE)
}
