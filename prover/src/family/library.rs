//! The search, for a caller of the library.

use std::f64::consts::LOG10_2;
use std::ops::ControlFlow;
use std::path::Path;
use std::time::Duration;

use super::driver::{Driver, Found, Listener, Searching};
use super::parameters::Family;
use super::saved::Saved;
use super::scope::{Place, SearchScope};
use super::search::{Search, Sieving};
use crate::call::call;
use crate::jobs::Pool;
use crate::lock::Reservation;
use crate::many::Frontend;
use crate::{Error, Event, Observer, Options, durable};

/// Finds the primes of a family and proves them. It gives them to `each` in order, until that breaks.
///
/// With a checkpoint, that directory gets the certificates and the progress, as from `ecprove family`.
/// The same search resumes from it, and first gives again the primes that it has found. The method
/// and the hints of each proof come from the family, and not from `options`.
///
/// ```
/// use std::ops::ControlFlow;
/// use ecprove::{Family, Gamma, Options, search};
///
/// let (mut family, mut exponents) = (Family::new("(1+sqrt(-7))/2"), Vec::new());
/// family.gamma = Some(Gamma::Formula("2".into()));
/// family.n = Some(10..=100);
/// search(&family, &Options::default(), |found| {
///     exponents.push(found.exponent);
///     ControlFlow::Continue(())
/// })?;
/// assert_eq!(exponents, [10, 17, 18, 28, 38, 49, 53, 60, 63, 65, 77, 84, 87, 100]);
/// # Ok::<(), ecprove::Error>(())
/// ```
pub fn search(
    family: &Family,
    options: &Options,
    each: impl FnMut(Found) -> ControlFlow<()>,
) -> Result<(), Error> {
    call(options, || {
        let (scope, limits) = (&family.scope()?, family.search_options(options.backend)?);
        let (directory, observer) = (options.checkpoint.directory(), options.observer());
        let _reservation = directory.map(|home| reserve(home, scope)).transpose()?;
        let pool = Pool::threads(options.threads);
        let search = Search::open((&pool, scope), limits, directory, observer.clone())?;
        let saved = Saved::open(directory, scope)?;
        if let Some(path) = saved.resumed_from() {
            observer(&Event::Resumed(path.into()));
        }
        let mut caller = Caller {
            scope,
            observer,
            each,
        };
        let driver = Driver::new((&search, saved), options, options, &mut caller);
        driver.run().map(drop)
    })
}

fn reserve(directory: &Path, scope: &SearchScope) -> Result<Reservation, Error> {
    durable::prepare_directory(directory)?;
    Reservation::take(&Saved::path_in(directory, scope))?.ok_or_else(|| Error::in_use(directory))
}

struct Caller<'a, F> {
    scope: &'a SearchScope,
    observer: Observer,
    each: F,
}

impl<F> Caller<'_, F> {
    fn report(&self, stage: &'static str, at: &Place, fraction: f64, time_left: Option<Duration>) {
        let digits = (self.scope.bits(at) * LOG10_2) as u32 + 1;
        (self.observer)(&Event::Progress {
            stage,
            digits_left: self.scope.digits().unwrap_or(digits).into(),
            fraction: fraction.clamp(0.0, 1.0),
            time_left,
        });
    }
}

impl<F: FnMut(Found) -> ControlFlow<()>> Listener<Error> for Caller<'_, F> {
    fn sieving(&self, sieving: Sieving) {
        let first = &sieving.sieve.block.first;
        self.report("sieving", first, sieving.fraction(), sieving.time_left);
    }

    fn searching(&self, at: Searching) {
        self.report("searching", at.place, at.fraction, at.time_left);
    }

    fn found(&mut self, found: Found) -> Result<ControlFlow<()>, Error> {
        Ok((self.each)(found))
    }
}
