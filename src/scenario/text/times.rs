//! Compares the labels of a time series without knowing how its dates are written.

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];

/// The orders in which a date may name its parts: year first, day first, month first, and day first
/// without a year.
const DATE_ORDERS: [&[usize]; 4] = [&[], &[2, 1, 0], &[2, 0, 1], &[1, 0]];

/// A label as its numbers and its other words.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Stamp {
    numbers: Vec<f64>,
    /// In lower case, with any offset from UTC. Only stamps with the same words can be compared.
    words: String,
    /// Whether it begins with a date in which the year may come last.
    has_loose_date: bool,
    starts_with_clock: bool,
}

impl Stamp {
    pub(super) fn of(label: &str) -> Self {
        let mut stamp = Self::default();
        if let Ok(number) = label.replacen(',', ".", 1).parse::<f64>()
            && number.is_finite()
        {
            stamp.numbers.push(number);
            return stamp;
        }
        let (mut rest, offset) = without_offset(label);
        // The place of the hour among the numbers, once a clock has begun.
        let mut hour = None;
        while let Some(first) = rest.chars().next() {
            let is_alike = |letter: char| {
                (letter.is_ascii_digit(), letter.is_alphabetic())
                    == (first.is_ascii_digit(), first.is_alphabetic())
            };
            let (token, after) =
                rest.split_at(rest.find(|letter| !is_alike(letter)).unwrap_or(rest.len()));
            rest = after;
            if first.is_ascii_digit() {
                if after.starts_with(':') {
                    hour.get_or_insert(stamp.numbers.len());
                }
                if stamp.numbers.is_empty() {
                    stamp.has_loose_date |= token.len() <= 2 && after.starts_with(['.', '/', '-']);
                    stamp.starts_with_clock = hour.is_some();
                }
                stamp.numbers.push(token.parse().unwrap_or(0.0));
            } else if first.is_alphabetic() {
                stamp.add_word(&token.to_lowercase(), &mut hour);
            }
        }
        stamp.words += offset;
        stamp
    }

    fn add_word(&mut self, word: &str, hour: &mut Option<usize>) {
        let month = MONTHS
            .iter()
            .position(|month| word.len() >= 3 && month.starts_with(word));
        let last = self.numbers.len().checked_sub(1);
        match (word, month, hour.or(last)) {
            ("am" | "pm", _, Some(place)) => {
                self.numbers[place] =
                    self.numbers[place] % 12.0 + if word == "pm" { 12.0 } else { 0.0 };
                *hour = None;
            }
            (_, Some(month), _) => {
                self.has_loose_date = true;
                self.numbers.push(month as f64 + 1.0);
            }
            _ => self.words += word,
        }
    }

    /// How many numbers it has, and whether it has words. The periods of a series agree in that.
    pub(super) fn form(&self) -> (usize, bool) {
        (self.numbers.len(), !self.words.is_empty())
    }

    fn is_like(&self, other: &Self) -> bool {
        (self.numbers.len(), &self.words) == (other.numbers.len(), &other.words)
    }

    fn has_year(&self) -> bool {
        self.numbers.len() > 1 && self.numbers.iter().any(|&number| number >= 1000.0)
    }

    /// Whether its date may be in this order: the month is at most 12, and a long year comes first.
    fn allows(&self, order: &[usize]) -> bool {
        let numbers = self.in_order(order);
        match (self.has_loose_date, order.len(), &numbers[..]) {
            (true, 3, [_, month, day, ..]) => *month <= 12.0 && *day <= 31.0,
            (true, _, [_, _, third, ..]) => *third < 1000.0,
            _ => true,
        }
    }

    fn in_order(&self, order: &[usize]) -> Vec<f64> {
        let mut numbers = self.numbers.clone();
        if self.has_loose_date && numbers.len() >= order.len() {
            for (place, &source) in order.iter().enumerate() {
                numbers[place] = self.numbers[source];
            }
        }
        numbers
    }

    /// Whether two labels name the same time. `None` if their spellings are too far apart to tell.
    pub(crate) fn agrees_with(&self, other: &Self) -> Option<bool> {
        let [own, others] = [self, other].map(|stamp| {
            let mut numbers: Vec<f64> = stamp
                .numbers
                .iter()
                .copied()
                .filter(|&number| number != 0.0)
                .collect();
            numbers.sort_by(f64::total_cmp);
            numbers
        });
        let is_spelt_alike = self.is_like(other) && self.has_loose_date == other.has_loose_date;
        if self.numbers.is_empty() || other.numbers.is_empty() {
            (self == other).then_some(true)
        } else if is_spelt_alike && !self.has_loose_date {
            Some(self.numbers == other.numbers)
        } else {
            (own == others || is_spelt_alike).then_some(own == others)
        }
    }
}

/// Splits off the `+01:00` of a full date and time.
fn without_offset(label: &str) -> (&str, &str) {
    let start = label
        .rfind(['+', '-'])
        .filter(|&start| label[..start].contains(':') && start > 12);
    start
        .filter(|start| label.len() - start <= 6)
        .map_or((label, ""), |start| label.split_at(start))
}

/// The first stamp that is earlier than the one before it, however the dates are read.
pub(super) fn first_out_of_order(stamps: &[&Stamp]) -> Option<usize> {
    let mut latest = None;
    for order in DATE_ORDERS
        .iter()
        .filter(|order| stamps.iter().all(|stamp| stamp.allows(order)))
    {
        latest = latest.max(Some(first_fall(stamps, order)?));
    }
    latest
}

/// Without a year, a fall from the greatest time to the least begins a new day.
fn first_fall(stamps: &[&Stamp], order: &[usize]) -> Option<usize> {
    let keys: Vec<Vec<f64>> = stamps.iter().map(|stamp| stamp.in_order(order)).collect();
    let least = keys.iter().reduce(|a, b| if b < a { b } else { a })?;
    let greatest = keys.iter().reduce(|a, b| if b > a { b } else { a })?;
    (1..keys.len()).find(|&index| {
        let stamp = stamps[index];
        let starts_again = keys.len() > 2
            && !stamp.has_year()
            && keys[index - 1] == *greatest
            && keys[index] == *least;
        let can_be_ordered =
            stamp.is_like(stamps[index - 1]) && !(stamp.starts_with_clock && stamp.has_year());
        can_be_ordered && keys[index] < keys[index - 1] && !starts_again
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_real_step_back_is_out_of_order() {
        for (labels, expected) in [
            (
                "2031-02-03 00:00|2031-02-03 02:00|2031-02-03 01:00",
                Some(2),
            ),
            ("31.12.2031 23:00|01.01.2032 00:00|01.01.2032 01:00", None),
            ("02.01.2032 00:00|01.01.2032 00:00", Some(1)),
            (
                "12/31/2031 11:00 PM|01/01/2032 12:00 AM|01/01/2032 11:00 AM|01/01/2032 1:00 PM",
                None,
            ),
            ("07/09/2031 1:00 PM|07/09/2031 11:00 AM", Some(1)),
            ("31 Jan 2031|1 Feb 2031|1 March 2031", None),
            ("Feb 1, 2031|Jan 31, 2031", Some(1)),
            ("13.02.2031 00:00|14.01.2031 00:00", Some(1)),
            ("22:00|23:00|00:00|01:00", None),
            ("00:00|02:00|01:30|03:00", Some(2)),
            ("3|2|1", Some(1)),
            ("0.25|0.5|0.75|1", None),
            ("2031 6 2 9|2031 6 2 10|2031 6 3 1", None),
            ("2031-10-26T02:45+02:00|2031-10-26T02:00+01:00", None),
            ("Mon 18:00|Tue 06:00|peak|night", None),
        ] {
            let stamps: Vec<Stamp> = labels.split('|').map(Stamp::of).collect();
            assert_eq!(
                first_out_of_order(&stamps.iter().collect::<Vec<_>>()),
                expected,
                "{labels}"
            );
        }
    }
}
