//! What `auto` does for a run beyond choosing numbers, and a number therefore switches off.

use crate::algorithm::Rows;
use crate::run::Run;

#[derive(Debug, Clone, Default)]
pub(crate) struct Automation {
    /// The parameters that change as the run goes.
    adapted: Vec<&'static str>,
    /// Whether rows are lazy only because no parameter is set.
    has_lazy_rows: bool,
}

impl Automation {
    /// Read from a start of the same method with every parameter on `auto`.
    pub(crate) fn of(run: &Run) -> Self {
        let algorithm = &run.configuration().algorithm;
        let settings = run
            .settings()
            .with_algorithm(algorithm.with_method(algorithm.method));
        let Ok(automatic) = run.restarted(settings) else {
            return Self::default();
        };
        let fields = automatic.engine.kernel.fields.iter();
        Self {
            adapted: fields.filter_map(|field| field.adapts).collect(),
            has_lazy_rows: automatic.is_lazy() && algorithm.rows == Rows::Auto,
        }
    }

    /// What a value for this parameter switches off, if anything.
    pub(crate) fn lost_by(&self, parameter: &str) -> Option<&'static str> {
        match (self.adapted.contains(&parameter), self.has_lazy_rows) {
            (true, true) => Some("adaptation and lazy rows"),
            (true, false) => Some("adaptation"),
            (false, true) => Some("lazy rows"),
            (false, false) => None,
        }
    }
}
