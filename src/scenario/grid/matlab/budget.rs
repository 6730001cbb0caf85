//! How much a case file may compute, which bounds its time and memory. `docs/grids.md` states these
//! limits.

use crate::text::grouped;

const SPARE_NUMBERS: usize = 50_000_000;
const MOST_ROUNDS: usize = 1_000_000;

/// One for a case and all that it loads.
pub(in crate::scenario::grid) struct Budget {
    numbers: usize,
    rounds: usize,
    /// Once it has run out, no failure is passed over.
    pub(super) is_spent: bool,
}

impl Budget {
    pub(in crate::scenario::grid) fn for_text(bytes: usize) -> Self {
        Self {
            numbers: 2 * bytes + SPARE_NUMBERS,
            rounds: MOST_ROUNDS,
            is_spent: false,
        }
    }

    pub(in crate::scenario::grid) fn spend(&mut self, numbers: usize) -> Result<(), String> {
        self.is_spent |= numbers > self.numbers;
        self.numbers = self.numbers.saturating_sub(numbers);
        if self.is_spent {
            return Err(format!(
                "the file computes more than the limit of {} numbers beyond its own",
                grouped(SPARE_NUMBERS as u64)
            ));
        }
        crate::memory::check("this statement", 8.0 * numbers as f64, "compute less")
            .map_err(|error| error.to_string())
    }

    pub(super) fn repeat(&mut self) -> Result<(), String> {
        let limit = || {
            format!(
                "the loops run more than the limit of {} rounds",
                grouped(MOST_ROUNDS as u64)
            )
        };
        self.rounds = self.rounds.checked_sub(1).ok_or_else(limit)?;
        Ok(())
    }
}
