//! A run as CSV, one line for each iteration.

use std::io::{self, Write};

use crate::problem::distance;
use crate::reference::Optimum;
use crate::run::{Configuration, Run};
use crate::text::cell;

pub(crate) struct CsvTrace<'a> {
    out: &'a mut dyn Write,
    /// The first failure to write, after which nothing more is written.
    pub(crate) result: io::Result<()>,
    with_reference: bool,
    optimum: Option<(Configuration, Option<Optimum>)>,
}

impl<'a> CsvTrace<'a> {
    pub(crate) fn new(out: &'a mut dyn Write) -> Self {
        let result = writeln!(
            out,
            "iteration,reals_sent,objective,max_violation,feasibility,stationarity,disagreement,distance"
        );
        Self {
            out,
            result,
            with_reference: false,
            optimum: None,
        }
    }

    /// Also with the distance to the central optimum.
    pub(crate) fn with_reference(out: &'a mut dyn Write) -> Self {
        Self {
            with_reference: true,
            ..Self::new(out)
        }
    }

    pub(crate) fn record(&mut self, run: &Run) {
        let metrics = run.measure();
        let (x, reals) = run.gather();
        let problem = run.problem();
        if self.with_reference
            && self
                .optimum
                .as_ref()
                .is_none_or(|known| !known.0.has_same_optimum(run.configuration()))
        {
            self.optimum = Some((
                run.configuration().clone(),
                problem
                    .solve()
                    .ok()
                    .and_then(|solution| solution.optimum().cloned()),
            ));
        }
        let away = self
            .optimum
            .as_ref()
            .and_then(|known| known.1.as_ref())
            .map_or(f64::NAN, |optimum| distance(&x, &optimum.x));
        let values = [
            problem.reported(metrics.objective),
            problem.max_violation(&x),
            metrics.feasibility,
            metrics.stationarity,
            metrics.disagreement,
            away,
        ];
        if self.result.is_ok() {
            self.result = writeln!(
                self.out,
                "{},{reals},{}",
                run.iteration(),
                values.map(cell).join(",")
            );
        }
    }
}
