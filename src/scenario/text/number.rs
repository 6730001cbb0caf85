//! Numbers as people type them.

/// Any number but NaN, however it is spelled.
pub(crate) fn parse_number(text: &str) -> Result<f64, String> {
    let cleaned = text
        .trim()
        .replace('−', "-")
        .to_ascii_lowercase()
        .replace(".inf", "inf")
        .replace(".nan", "nan")
        .replace('∞', "inf");
    match cleaned.replace('_', "").parse::<f64>() {
        Ok(number) if number.is_nan() => Err("NaN is not allowed; give a number".into()),
        Ok(number) => Ok(number),
        Err(_) if cleaned.replacen(',', ".", 1).parse::<f64>().is_ok() => Err(format!(
            "`{text}` has a comma; use a decimal point ({}) and no thousands separator",
            text.replacen(',', ".", 1)
        )),
        Err(_) => Err(format!(
            "expected a number, found `{}`",
            text.chars().take(60).collect::<String>()
        )),
    }
}
