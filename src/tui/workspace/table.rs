//! Selection, sorting and searching in the two tables.

use crate::tui::player::Snapshot;

/// A longer table in its default order is sorted only once.
const MOST_RESORTED: usize = 20_000;

/// A column to sort by, largest first. The first of each list puts what matters on top, and the
/// last is the file's order.
type Sort = (&'static str, fn(&Snapshot, usize) -> f64);

pub(in crate::tui) const AGENT_SORTS: [Sort; 6] = [
    ("", |snapshot, column| {
        f64::from(
            !snapshot.scenario.problem.variables()[column]
                .limits
                .is_point(),
        )
    }),
    ("x", |snapshot, column| snapshot.x[column]),
    ("|x−x*|", |snapshot, column| {
        (snapshot.x[column] - snapshot.optimal_x(column)).abs()
    }),
    ("price", |snapshot, column| snapshot.columns.prices[column]),
    ("residual", |snapshot, column| {
        snapshot.residuals[snapshot.problem.agents.owner(column)]
    }),
    ("file", |_, _| 0.0),
];

pub(in crate::tui) const ROW_SORTS: [Sort; 4] = [
    ("", |snapshot, row| {
        f64::from(
            2 * u8::from(snapshot.is_violated(row)) + u8::from(snapshot.multiplier(row) != 0.0),
        )
    }),
    ("violation", |snapshot, row| {
        snapshot.metrics.rows[row].relative_violation
    }),
    ("multiplier", |snapshot, row| {
        snapshot.metrics.rows[row].multiplier.abs()
    }),
    ("file", |_, _| 0.0),
];

#[derive(Default)]
pub(in crate::tui) struct Table {
    pub(in crate::tui) selected: usize,
    pub(in crate::tui) sort: usize,
    pub(in crate::tui) reversed: bool,
    pub(in crate::tui) filter: String,
    /// The items that match the filter, in the order shown.
    pub(in crate::tui) order: Vec<usize>,
    /// The filter, sort and direction that `order` was made for.
    arranged_for: Option<(String, usize, bool)>,
}

impl Table {
    pub(in crate::tui) fn arrange_agents(&mut self, snapshot: &Snapshot) {
        self.arrange(snapshot, snapshot.x.len(), &AGENT_SORTS, |column| {
            snapshot.problem.agents.label(column)
        });
    }

    pub(in crate::tui) fn arrange_rows(&mut self, snapshot: &Snapshot) {
        self.arrange(snapshot, snapshot.problem.rows.len(), &ROW_SORTS, |row| {
            snapshot.problem.rows[row].name.clone()
        });
    }

    fn arrange(
        &mut self,
        snapshot: &Snapshot,
        count: usize,
        sorts: &[Sort],
        name: impl Fn(usize) -> String,
    ) {
        self.sort %= sorts.len();
        let wanted = (self.filter.to_lowercase(), self.sort, self.reversed);
        if self
            .arranged_for
            .as_ref()
            .is_none_or(|before| before.0 != wanted.0)
        {
            self.order = (0..count)
                .filter(|&item| {
                    wanted.0.is_empty() || name(item).to_lowercase().contains(&wanted.0)
                })
                .collect();
            if !self.order.contains(&self.selected) {
                self.selected = self.order.first().copied().unwrap_or(self.selected);
            }
        }
        if self.sort > 0 || count <= MOST_RESORTED || self.arranged_for.as_ref() != Some(&wanted) {
            let mut keyed: Vec<(f64, usize)> = self
                .order
                .iter()
                .map(|&item| (sorts[self.sort].1(snapshot, item), item))
                .collect();
            keyed.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
            self.order = keyed.into_iter().map(|(_, item)| item).collect();
            if self.reversed {
                self.order.reverse();
            }
        }
        self.arranged_for = Some(wanted);
    }

    pub(in crate::tui) fn position(&self) -> usize {
        self.order
            .iter()
            .position(|&item| item == self.selected)
            .unwrap_or(0)
    }

    pub(in crate::tui) fn move_by(&mut self, steps: isize) {
        let place = self
            .position()
            .saturating_add_signed(steps)
            .min(self.order.len().saturating_sub(1));
        self.selected = self.order.get(place).copied().unwrap_or(self.selected);
    }
}
