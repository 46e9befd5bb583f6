//! The output of a running search: a row for each prime, the residues, and its progress.

use std::ops::ControlFlow;

use super::report;
use super::residues::Residues;
use crate::Found;
use crate::cli::failure::Failure;
use crate::cli::output::print;
use crate::cli::progress::Progress;
use crate::describe::{digits, methods, shown};
use crate::family::{Listener, SearchScope, Searching, Sieving, Tested};

pub const HEADER: &str = "gamma\tn\tdigits\tmethod\tfile\texpression\n";

pub struct Table<'a> {
    pub scope: &'a SearchScope,
    pub progress: &'a Progress,
    pub residues: Option<Residues<'a>>,
}

impl Listener<Failure> for Table<'_> {
    fn sieving(&self, sieving: Sieving) {
        report::sieving(self.progress, sieving);
    }

    fn searching(&self, at: Searching) {
        let (n, tests, proved) = (at.place.n, at.totals.tests, at.totals.proved);
        let what = format_args!("n = {n}, {tests} tested, {proved} found");
        self.progress.report(at.fraction, at.time_left, what);
    }

    fn found(&mut self, found: Found) -> Result<ControlFlow<()>, Failure> {
        let cells = [
            found.gamma,
            found.exponent.to_string(),
            digits(&found.certificate.n).to_string(),
            methods(&found.certificate),
            shown(&found.file.unwrap_or_default()),
            found.expression,
        ];
        print(&(cells.join("\t") + "\n")).map(ControlFlow::Continue)
    }

    fn tested(&mut self, tested: &Tested) -> Result<(), Failure> {
        let mut residues = self.residues.iter_mut();
        residues.try_for_each(|residues| residues.add(self.scope, tested))
    }

    fn before_saving(&mut self) -> Result<(), Failure> {
        self.residues.iter_mut().try_for_each(Residues::sync)
    }
}
