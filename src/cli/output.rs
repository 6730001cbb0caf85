//! Results to stdout and remarks to stderr. A closed pipe is no error; any other failure is.

use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use anyhow::{Context, Result, bail};
use indicatif::{ProgressBar, ProgressStyle};
use unicode_width::UnicodeWidthStr;

use crate::files::{IfExists, save, would_replace};
use crate::text::{MISSING, printable, significant};

pub(super) fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut out = BufWriter::new(io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        result => result.context("cannot write the output"),
    }
}

pub(super) fn text(text: &str) -> Result<()> {
    print(|out| out.write_all(text.as_bytes()))
}

/// Prints one line of JSON. Numbers that are not finite become `null`.
pub(super) fn json(value: &impl serde::Serialize) -> Result<()> {
    print(|out| {
        serde_json::to_writer(&mut *out, value)
            .map_err(io::Error::from)
            .and_then(|()| writeln!(out))
    })
}

pub(super) fn csv(rows: &[Vec<String>]) -> Result<()> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    rows.iter().try_for_each(|row| writer.write_record(row))?;
    let bytes = writer.into_inner()?;
    print(|out| out.write_all(&bytes))
}

/// Writes `contents` to `path`, or to stdout without one.
pub(super) fn document(contents: &str, path: Option<&Path>, force: bool) -> Result<()> {
    let Some(path) = path else {
        return text(contents);
    };
    if !force && would_replace(path) {
        bail!("{} already exists; --force replaces it", path.display());
    }
    save(
        path,
        if force {
            IfExists::Replace
        } else {
            IfExists::Refuse
        },
        |out| out.write_all(contents.as_bytes()),
    )?;
    remark("note", format!("wrote {}", path.display()));
    Ok(())
}

/// Refuses a name whose ending promises another format than `flag` writes. `other` says what to
/// use.
pub(super) fn expect_format(path: &Path, flag: &str, format: &str, other: &str) -> Result<()> {
    const FORMATS: [&str; 16] = [
        "csv", "svg", "png", "jpg", "jpeg", "gif", "pdf", "eps", "html", "json", "yaml", "yml",
        "xlsx", "parquet", "mat", "npy",
    ];
    let ending = path
        .extension()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase();
    if ending != format && FORMATS.contains(&ending.as_str()) {
        let format = format.to_uppercase();
        bail!(
            "{flag} writes {format}, but {} ends in .{ending}; {other}",
            path.display()
        );
    }
    Ok(())
}

pub(super) fn remark(kind: &str, message: impl AsRef<str>) {
    // There is nowhere left to report a failure to write to stderr.
    let _ = writeln!(io::stderr(), "{kind}: {}", printable(message.as_ref()));
}

/// Aligned columns: the first `words` to the left, the rest to the right.
pub(super) fn table(rows: &[Vec<String>], words: usize) -> String {
    let columns = rows.iter().map(Vec::len).max().unwrap_or(0);
    let widths: Vec<usize> = (0..columns)
        .map(|column| {
            rows.iter()
                .filter_map(|row| row.get(column))
                .map(|cell| cell.width())
                .max()
                .unwrap_or(0)
        })
        .collect();
    rows.iter()
        .map(|row| table_line(row, &widths, words))
        .collect()
}

fn table_line(row: &[String], widths: &[usize], words: usize) -> String {
    let mut line = String::new();
    for (column, (cell, width)) in row.iter().zip(widths).enumerate() {
        let padding = " ".repeat(width - cell.width());
        line += &if column < words {
            format!("{cell}{padding}  ")
        } else {
            format!("{padding}{cell}  ")
        };
    }
    format!("{}\n", line.trim_end())
}

/// A table row from values of any printable types.
macro_rules! row {
    ($($cell:expr),* $(,)?) => { vec![$($cell.to_string()),*] };
}
pub(super) use row;

pub(super) fn number(value: Option<f64>, digits: usize) -> String {
    value.map_or(MISSING.into(), |value| significant(value, digits))
}

/// A progress bar on stderr, if that is a terminal. Without a length it is a counter.
pub(super) fn progress(length: Option<u64>, what: &str) -> ProgressBar {
    let shape = if length.is_some() {
        "{bar:30} {human_pos}/{human_len}"
    } else {
        "{spinner} {human_pos}"
    };
    let style = ProgressStyle::with_template(&format!("{shape} {what} {{msg}}"))
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    length
        .map_or_else(ProgressBar::no_length, ProgressBar::new)
        .with_style(style)
        .with_finish(indicatif::ProgressFinish::AndClear)
}

/// Runs `work`, and shows a spinner on a terminal once that has taken 250 ms.
pub(super) fn with_spinner<T>(what: &'static str, work: impl FnOnce() -> T) -> T {
    let (working, done) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        // If no thread can be started, there is no spinner.
        let _ = std::thread::Builder::new().spawn_scoped(scope, move || {
            let bar = ProgressBar::new_spinner()
                .with_message(what)
                .with_finish(indicatif::ProgressFinish::AndClear);
            while done.recv_timeout(Duration::from_millis(250)) == Err(RecvTimeoutError::Timeout) {
                bar.tick();
            }
        });
        let _working = working;
        work()
    })
}
