//! Numbers and names as people read them.

/// Shown where a value is missing or not finite.
pub(crate) const MISSING: &str = "-";

/// About `digits` significant digits, in scientific notation only when plain would be long.
pub(crate) fn significant(value: f64, digits: usize) -> String {
    if !value.is_finite() {
        return MISSING.into();
    }
    if value == 0.0 {
        return "0".into();
    }
    let exponent = value.abs().log10().floor() as i32;
    if exponent < -3 || exponent >= (digits as i32).max(5) {
        let text = format!("{value:.*e}", digits.saturating_sub(1));
        return match text.split_once('e') {
            Some((mantissa, power)) => format!("{}e{power}", without_trailing_zeros(mantissa)),
            None => text,
        };
    }
    let decimals = (digits as i32 - 1 - exponent).max(0) as usize;
    without_trailing_zeros(&format!("{value:.decimals$}")).into()
}

fn without_trailing_zeros(number: &str) -> &str {
    if number.contains('.') {
        number.trim_end_matches('0').trim_end_matches('.')
    } else {
        number
    }
}

/// Three significant digits.
pub(crate) fn short(value: f64) -> String {
    significant(value, 3)
}

/// Two significant digits with an exponent, as residuals are read.
pub(crate) fn scientific(value: f64) -> String {
    if value == 0.0 || !value.is_finite() {
        short(value)
    } else {
        format!("{value:.1e}")
    }
}

/// 1234567 as `1,234,567`.
pub(crate) fn grouped(count: u64) -> String {
    let digits = count.to_string();
    let mut text = String::new();
    for (place, digit) in digits.chars().enumerate() {
        if place > 0 && (digits.len() - place).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// 1234567 as `1.23M`.
pub(crate) fn compact(count: f64) -> String {
    let unit = [(1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k")]
        .into_iter()
        .find(|unit| count >= unit.0);
    match unit {
        Some((size, suffix)) => format!("{}{suffix}", short(count / size)),
        None => short(count),
    }
}

/// `1 agent`, `2 agents`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!(
        "{} {noun}{}",
        grouped(count as u64),
        if count == 1 { "" } else { "s" }
    )
}

/// The first few names, and how many more there are.
pub(crate) fn listed<T: AsRef<str>>(names: impl IntoIterator<Item = T>, most: usize) -> String {
    let mut names = names.into_iter();
    let first: Vec<String> = names
        .by_ref()
        .take(most)
        .map(|name| name.as_ref().to_owned())
        .collect();
    match names.count() {
        0 => first.join(", "),
        rest => format!("{} and {} more", first.join(", "), grouped(rest as u64)),
    }
}

/// Text from a file with everything replaced that could steer a terminal.
pub(crate) fn printable(text: &str) -> String {
    text.chars().map(printable_letter).collect()
}

fn printable_letter(letter: char) -> char {
    match letter {
        '\n' | '\r' | '\t' => ' ',
        '\u{202a}'..='\u{202e}'
        | '\u{2066}'..='\u{2069}'
        | '\u{2028}'
        | '\u{2029}'
        | '\u{fffe}'
        | '\u{ffff}' => '?',
        _ if letter.is_control() => '?',
        _ => letter,
    }
}

/// A name as a CSV cell that a spreadsheet will not run as a formula.
pub(crate) fn inert(name: &str) -> String {
    if name.starts_with(['=', '+', '-', '@', '\t', '\r']) {
        format!("'{name}")
    } else {
        name.into()
    }
}

/// A number as a CSV cell: every digit, or nothing if it is not finite.
pub(crate) fn cell(value: f64) -> String {
    if value.is_finite() {
        format!("{value:?}")
    } else {
        String::new()
    }
}

/// What to say after an unknown word: the nearest known one, or else the choices.
pub(crate) fn suggestion<'a>(
    unknown: &str,
    known: impl IntoIterator<Item = &'a str> + Clone,
) -> String {
    let lowered: String = unknown.to_lowercase().chars().take(64).collect();
    let nearest = known
        .clone()
        .into_iter()
        .map(|word| (strsim::osa_distance(&lowered, &word.to_lowercase()), word))
        .filter(|&(distance, word)| {
            let length = word.chars().count();
            distance <= length.max(3) / 3 + 1 && distance < length || lowered.starts_with(word)
        })
        .min_by_key(|&(distance, _)| distance);
    match nearest {
        Some((_, word)) => format!("did you mean `{word}`?"),
        None => format!("expected one of: {}", listed(known, 16)),
    }
}

/// Whether two keywords are the same apart from letter case and `-` or `_`.
pub(crate) fn same_keyword(left: &str, right: &str) -> bool {
    left.trim()
        .bytes()
        .map(fold_keyword)
        .eq(right.bytes().map(fold_keyword))
}

/// Lower case, with `_` and a space as `-`.
fn fold_keyword(byte: u8) -> u8 {
    if byte == b'_' || byte == b' ' {
        b'-'
    } else {
        byte.to_ascii_lowercase()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_short_and_never_nan() {
        assert_eq!(significant(504.8123, 4), "504.8");
        assert_eq!(short(1200.0), "1200");
        assert_eq!(short(0.000_012_34), "1.23e-5");
        assert_eq!(short(f64::NAN), MISSING);
        assert_eq!(scientific(f64::INFINITY), MISSING);
        assert_eq!(grouped(1_234_567), "1,234,567");
        assert_eq!(compact(912_345.0), "912k");
    }

    #[test]
    fn suggestions_name_the_nearest_word_or_all() {
        assert_eq!(
            suggestion("quadratc", ["linear", "quadratic"]),
            "did you mean `quadratic`?"
        );
        assert_eq!(
            suggestion("zzzzzz", ["min", "max"]),
            "expected one of: min, max"
        );
        assert_eq!(
            suggestion("coal", ["水力发电"]),
            "expected one of: 水力发电"
        );
    }

    #[test]
    fn escape_sequences_lose_their_escape() {
        assert_eq!(printable("a\x1b[2J\u{9b}b\ncafé"), "a?[2J?b café");
    }
}
