//! The choice of method.

use rug::Integer;

use crate::jobs::Pool;
use crate::{Certificate, Error, Evidence, Options};

/// Proves `n` prime.
pub fn prove(n: &Integer, options: &Options) -> Result<Certificate, Error> {
    prove_on(&Pool::threads(options.threads), n, options)
}

/// [`prove`], with the jobs run by `pool`.
pub(crate) fn prove_on(
    _pool: &Pool,
    n: &Integer,
    _options: &Options,
) -> Result<Certificate, Error> {
    if *n < 2 {
        return Err(Error::NotPrime(Evidence::BelowTwo));
    }
    if n.is_probably_prime(25) == rug::integer::IsPrime::No {
        return Err(Error::NotPrime(Evidence::Witness(2)));
    }
    if n.significant_bits() > 64 {
        return Err(Error::NotApplicable("no method applies".into()));
    }
    Ok(Certificate {
        n: n.clone(),
        steps: Vec::new(),
        note: None,
    })
}
