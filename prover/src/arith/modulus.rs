//! The choice of a kernel for one modulus.

use rug::Integer;

use super::costs::real_seconds;
use super::floating::{self, Floating};
use super::gmp::Gmp;
use super::ring::{Modular, Ring, Setting};
#[cfg(vectors)]
use super::vector::{self, Schoolbook, Transform};
use crate::error::MISSING_BACKEND;
use crate::{Backend, Error};

/// The kernel chosen for one modulus.
pub enum Modulus {
    Gmp(Gmp),
    Floating(Box<Floating>),
    #[cfg(vectors)]
    Schoolbook(Schoolbook),
    #[cfg(vectors)]
    Transform(Box<Transform>),
}

/// Refuses a back end that this processor or build lacks.
pub fn require(backend: Backend) -> Result<(), Error> {
    #[cfg(vectors)]
    if vector::detect(backend).is_some() {
        return Ok(());
    }
    let (name, needs) = match backend {
        Backend::Auto | Backend::Gmp => return Ok(()),
        Backend::Avx2 => ("avx2", "AVX2 with FMA"),
        Backend::Ifma => ("ifma", "AVX-512 IFMA"),
    };
    Err(Error::BadInput(format!(
        "the {name} back end needs {needs}, {MISSING_BACKEND}"
    )))
}

impl Modulus {
    /// The quickest kernel, or the quickest exact one if `exact` is true.
    pub fn new(backend: Backend, setting: Setting, exact: bool) -> Self {
        match exact {
            true => Self::exact(backend, setting),
            false => Self::quickest(backend, setting),
        }
    }

    /// The quickest kernel, which may be the floating-point one.
    pub fn quickest(backend: Backend, setting: Setting) -> Self {
        match Self::floating(backend, &setting) {
            Some(kernel) => Self::Floating(kernel.into()),
            None => Self::exact(backend, setting),
        }
    }

    /// The floating-point kernel, where it is the quickest.
    pub(super) fn floating(backend: Backend, setting: &Setting) -> Option<Floating> {
        floating::special(backend, setting).or_else(|| floating::general(backend, setting))
    }

    /// The quickest kernel that has no round-off error.
    pub fn exact(backend: Backend, setting: Setting) -> Self {
        let seconds = real_seconds(backend, setting.n.significant_bits());
        let setting = setting.taking(seconds);
        #[cfg(vectors)]
        if let Some(kernels) = vector::detect(backend) {
            let (bits, timings) = (setting.n.significant_bits(), kernels.timings());
            if bits >= timings.transform_from
                && let Some(kernel) = kernels.transform(&setting)
            {
                return Self::Transform(kernel.into());
            }
            if bits >= timings.schoolbook_from
                && let Some(kernel) = kernels.schoolbook(&setting)
            {
                return Self::Schoolbook(kernel);
            }
        }
        Self::Gmp(Gmp::new(setting))
    }

    /// An exact kernel, for work that reports no progress and is never resumed.
    pub fn plain(backend: Backend, n: &Integer) -> Self {
        Self::exact(backend, Setting::new(n, None))
    }

    pub fn is_exact(&self) -> bool {
        dispatch!(*self, m => m.is_exact())
    }

    pub fn setting(&self) -> &Setting {
        dispatch!(*self, m => m.setting())
    }
}

/// Evaluates `$body` with `$m` bound to the kernel inside a [`Modulus`].
macro_rules! dispatch {
    ($modulus:expr, $m:ident => $body:expr) => {
        match &$modulus {
            $crate::arith::Modulus::Gmp($m) => $body,
            $crate::arith::Modulus::Floating(boxed) => {
                let $m = &**boxed;
                $body
            }
            #[cfg(vectors)]
            $crate::arith::Modulus::Schoolbook($m) => $body,
            #[cfg(vectors)]
            $crate::arith::Modulus::Transform(boxed) => {
                let $m = &**boxed;
                $body
            }
        }
    };
}
pub(crate) use dispatch;
