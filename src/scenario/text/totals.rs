//! Finds the lines of a table that only add up others, and would become an agent or a period.
//!
//! There are three signs: the line's name, a form unlike the other lines', and its arithmetic. Any
//! one can be chance, since 50 + 70 may well be the next plant's size. So a line is left out on two
//! signs, and on one it is refused or warned of.

use super::LineError;
use crate::problem::tolerance::INPUT_ROUNDING;

/// A name with one of these words is that of a total.
#[rustfmt::skip]
const TOTALS: [&str; 30] = [
    "total", "totals", "subtotal", "grandtotal", "sum", "summe", "zwischensumme", "gesamtsumme", "tagessumme", "gesamt",
    "insgesamt", "ergebnis", "gesamtergebnis", "totale", "totales", "totaal", "totalt", "somme", "suma", "soma", "summa",
    "razem", "итого", "всего", "合计", "合計", "总计", "小计", "σ", "overall",
];
/// These count only as the whole name, which `15 min` is not.
#[rustfmt::skip]
const STATISTICS: [&str; 11] =
    ["average", "avg", "mean", "median", "min", "max", "minimum", "maximum", "mittelwert", "durchschnitt", "moyenne"];
/// Sums of so many terms in all do not come out by chance.
const CONVINCING_TERMS: usize = 4;
/// The terms of a printed total are rounded, so it may be off by this share.
const PRINTED: f64 = 5e-3;

pub(super) fn is_total_name(name: &str) -> bool {
    name.to_lowercase()
        .split(|letter: char| !letter.is_alphabetic())
        .any(|word| TOTALS.contains(&word))
}

pub(super) fn is_statistic_name(name: &str) -> bool {
    STATISTICS.contains(&name.to_lowercase().trim_end_matches([':', '.']))
}

/// How a line compares with the others of its table.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Form {
    /// It has a time like the others.
    Genuine,
    Ordinary,
    /// An agent without the costs that others have, as a solar plant may be too.
    Sparse,
    /// It lacks the time or the name that the others have.
    Odd,
}

pub(super) struct Line {
    pub(super) number: usize,
    pub(super) name: String,
    pub(super) is_named_total: bool,
    pub(super) form: Form,
    pub(super) values: Vec<Option<f64>>,
}

impl Line {
    fn shown(&self) -> String {
        match self.name.as_str() {
            "" => "this line".into(),
            name => format!("`{}`", name.chars().take(40).collect::<String>()),
        }
    }
}

/// One column of some lines.
#[derive(Clone, Copy, Default)]
struct Sum {
    total: f64,
    first: f64,
    size: f64,
    count: usize,
    nonzero: usize,
}

fn add(sums: &mut Vec<Sum>, line: &Line) {
    sums.resize(sums.len().max(line.values.len()), Sum::default());
    for (sum, value) in sums.iter_mut().zip(&line.values) {
        if let Some(value) = value.filter(|value| value.is_finite()) {
            if sum.count == 0 {
                sum.first = value;
            }
            sum.total += value;
            sum.size += value.abs();
            sum.count += 1;
            sum.nonzero += usize::from(value != 0.0);
        }
    }
}

/// How many terms the line's values are the sums of. Unless its name says so, every other value
/// must be a mean, and a sum must have two terms. Proportional columns, as in 1, 2, 3 and 10, 20,
/// 30, are one coincidence and count once.
fn summed_terms(line: &Line, sums: &[Sum]) -> usize {
    let tolerance = if line.is_named_total || line.form == Form::Odd {
        PRINTED
    } else {
        INPUT_ROUNDING
    };
    let mut terms = 0;
    let mut shares = Vec::new();
    for (value, sum) in line.values.iter().zip(sums) {
        let Some(value) = value else { continue };
        let is_sum = (value - sum.total).abs() <= tolerance * sum.size;
        let is_mean = (value * sum.count as f64 - sum.total).abs() <= PRINTED * sum.size;
        if is_sum && (sum.nonzero > 1 || line.is_named_total) {
            let share = sum.first / sum.size;
            if terms < CONVINCING_TERMS
                && !shares
                    .iter()
                    .any(|other: &f64| (other - share).abs() <= INPUT_ROUNDING)
            {
                terms += sum.nonzero;
                shares.push(share);
            }
        } else if !is_sum && !is_mean && !line.is_named_total {
            return 0;
        }
    }
    terms
}

#[derive(Clone, Copy, PartialEq)]
enum Verdict {
    Data,
    Possible,
    Likely,
    Total,
}

/// `terms` is how many values of other lines it adds up.
fn judge(line: &Line, is_named: bool, terms: usize, is_last: bool) -> Verdict {
    let adds_up = terms > 0;
    let is_convincing = terms >= CONVINCING_TERMS;
    // `Total Gas` and `Soma` may be plants.
    let is_plain = ["total", "totals", "sum"].contains(&line.name.to_lowercase().as_str())
        || is_statistic_name(&line.name);
    match line.form {
        Form::Genuine if is_named && terms > 1 => Verdict::Total,
        Form::Genuine if is_convincing => Verdict::Possible,
        Form::Genuine => Verdict::Data,
        _ if is_named && adds_up => Verdict::Total,
        Form::Odd if is_named || adds_up => Verdict::Total,
        Form::Odd if is_last && line.name.is_empty() => Verdict::Likely,
        Form::Sparse if is_convincing => Verdict::Total,
        Form::Sparse if adds_up || is_named => Verdict::Likely,
        _ if is_convincing || is_named && is_last && is_plain => Verdict::Likely,
        _ if is_named || adds_up => Verdict::Possible,
        _ => Verdict::Data,
    }
}

/// Which lines stay, and warnings. `what` is what a line becomes, and `remedy` makes it count.
/// A line whose name `is_used` elsewhere in the scenario is never refused.
pub(super) fn sift(
    lines: &[Line],
    what: &str,
    remedy: &str,
    is_used: &dyn Fn(&str) -> bool,
) -> Result<(Vec<bool>, Vec<LineError>), LineError> {
    // A total adds up the lines since the last total, or all above it, or as the first all below
    // it.
    let mut recent = Vec::new();
    let mut above = Vec::new();
    let mut below = Vec::new();
    lines
        .iter()
        .skip(1)
        .filter(|line| !line.is_named_total)
        .for_each(|line| add(&mut below, line));
    let names_tell = !lines.iter().all(|line| line.is_named_total);
    let mut stays = Vec::new();
    let mut left_out = Vec::new();
    let mut warnings = Vec::new();
    for (index, line) in lines.iter().enumerate() {
        let terms = match index {
            0 => summed_terms(line, &below),
            _ => summed_terms(line, &recent).max(summed_terms(line, &above)),
        };
        let mut verdict = judge(
            line,
            line.is_named_total && names_tell,
            terms,
            index + 1 == lines.len(),
        );
        if verdict != Verdict::Data && is_used(&line.name) {
            // A row may be called `total` too, so there the use proves less.
            verdict = match (line.is_named_total, verdict) {
                (false, _) => Verdict::Data,
                (true, Verdict::Total) => Verdict::Total,
                (true, _) => Verdict::Possible,
            };
        }
        stays.push(verdict != Verdict::Total);
        match verdict {
            Verdict::Total => {
                left_out.push((line.number, line.shown()));
                recent.clear();
                continue;
            }
            Verdict::Likely => {
                let message = format!(
                    "this looks like a line of totals, which would become {what}; remove it, or {remedy}"
                );
                return Err(LineError::at(line.number, message));
            }
            Verdict::Possible if warnings.len() < 3 => {
                let message = format!(
                    "{} counts as {what}; if it is a line of totals, remove it",
                    line.shown()
                );
                warnings.push(LineError::at(line.number, message));
            }
            _ => {}
        }
        add(&mut recent, line);
        add(&mut above, line);
    }
    if let [(number, name), rest @ ..] = &left_out[..] {
        let more = if rest.is_empty() {
            String::new()
        } else {
            format!(", as are {} more", rest.len())
        };
        warnings.insert(
            0,
            LineError::at(
                *number,
                format!("{name} is taken for a line of totals, and left out{more}"),
            ),
        );
    }
    Ok((stays, warnings))
}
