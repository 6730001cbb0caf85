//! Reads the CSV files of a profile, and joins them line by line.

use std::collections::BTreeMap;

use super::source::{Overlay, Source};
use crate::error::{ErrorKind, Input, Result};
use crate::scenario::limits::{PROFILE_FILES, VALUES};
use crate::scenario::text::LineError;
use crate::scenario::text::columns::{Columns, LABEL};
use crate::scenario::text::located;
use crate::scenario::text::series::{self, Period, Series};
use crate::scenario::text::tree::{KeyError, Node, Step, Within};
use crate::text::{counted, grouped, suggestion};

/// A series, and what messages call its file.
struct File {
    name: Input,
    series: Series,
}

fn path(key: &str) -> Vec<Step> {
    vec!["profile".into(), key.into()]
}

impl Source {
    fn profile_key(&self, key: &str) -> Option<&Node> {
        self.root
            .get("profile")?
            .get(key)
            .filter(|node| **node != Node::Null)
    }

    fn error_at(&self, key: &str, message: String) -> crate::error::Error {
        self.explain(KeyError {
            path: path(key),
            message,
        })
    }

    /// Puts the periods in the place of the files' names, unless that is done.
    pub(super) fn read_profile(&mut self) -> Result<()> {
        let names: Vec<String> = match self.profile_key("file") {
            Some(Node::Text(name)) => vec![name.clone()],
            Some(Node::List(items)) if items.iter().all(|item| matches!(item, Node::Text(_))) => {
                items.iter().filter_map(Node::text).collect()
            }
            _ => return Ok(()),
        };
        if !(1..=PROFILE_FILES).contains(&names.len()) {
            return Err(self.error_at("file", format!("a profile has 1 to {PROFILE_FILES} files")));
        }
        let columns = self.profile_key("columns").map(Columns::read).transpose();
        let columns = columns
            .within("columns")
            .within("profile")
            .map_err(|own| self.explain(own))?;
        let mut files = self.read_series(&names, columns.as_ref())?;
        if let Some(columns) = &columns {
            self.check_required(columns, &files)?;
        }
        for other in &files[1..] {
            self.warnings.extend(check_same_periods(&files[0], other)?);
        }
        if let Some(start) = self.profile_key("only").and_then(Node::text) {
            keep_only(&mut files, start.trim())
                .map_err(|message| self.error_at("only", message))?;
        }
        self.join(files)
    }

    fn read_series(&mut self, names: &[String], columns: Option<&Columns>) -> Result<Vec<File>> {
        let agents = self.listed_agents();
        let mut files = Vec::new();
        let mut cells = 0;
        for name in names {
            let (file, text) = self.read_table(&path("file"), name)?;
            let name = Input::File(file.clone());
            let is_name = |name: &str| agents.contains_key(&name.to_lowercase());
            let mut series = series::parse(&name.to_string(), &text, columns, &is_name)
                .map_err(|error| located(name.clone(), error))?;
            self.warnings.extend(
                series
                    .warnings
                    .drain(..)
                    .map(|own| located(name.clone(), own).to_string()),
            );
            cells += series
                .periods
                .iter()
                .map(|period| period.cells.len())
                .sum::<usize>();
            if cells > VALUES {
                let limit = grouped(VALUES as u64);
                let message = format!(
                    "with this file, the profile holds more than the limit of {limit} cells"
                );
                return Err(
                    located(file.as_path(), LineError::whole(message)).of_kind(ErrorKind::TooLarge)
                );
            }
            files.push(File { name, series });
        }
        Ok(files)
    }

    fn check_required(&self, columns: &Columns, files: &[File]) -> Result<()> {
        let titles = || {
            files
                .iter()
                .flat_map(|file| &file.series.titles)
                .map(String::as_str)
        };
        let is_missing =
            |heading: &&str| !titles().any(|title| title.to_lowercase() == heading.to_lowercase());
        let Some(heading) = columns.required().find(is_missing) else {
            return Ok(());
        };
        let message = format!(
            "no column has this heading; {}",
            suggestion(heading, titles())
        );
        let path = [path("columns"), vec![heading.into()]].concat();
        Err(self.explain(KeyError { path, message }))
    }

    fn join(&mut self, files: Vec<File>) -> Result<()> {
        let mut periods: Vec<Vec<(String, Node)>> = vec![Vec::new(); files[0].series.periods.len()];
        let mut labels = vec![String::new(); periods.len()];
        self.headings.clear();
        for (index, File { name, series }) in files.into_iter().enumerate() {
            // An error that is about no single column is placed in the first file.
            let targets = series
                .headings
                .iter()
                .filter(|_| index > 0)
                .map(|heading| heading.target.clone());
            let overlay = Overlay {
                path: path("file"),
                input: name.clone(),
                lines: series.periods.iter().map(|period| period.line).collect(),
                columns: (index > 0).then(|| targets.collect()),
            };
            self.overlays.push(overlay);
            if series.headings.is_empty() {
                self.warnings.push(format!(
                    "{name}: `columns` names none of its headings, so it changes nothing"
                ));
            }
            self.headings.extend(series.headings);
            series::check_distinct(&mut self.headings).map_err(|message| {
                located(
                    name.clone(),
                    LineError::whole(format!("with the files before it, {message}")),
                )
            })?;
            for ((cells, label), period) in periods.iter_mut().zip(&mut labels).zip(series.periods)
            {
                cells.extend(period.cells);
                if label.is_empty() {
                    *label = period.label;
                }
            }
        }
        if self.headings.is_empty() {
            return Err(self.error_at(
                "columns",
                "no heading has a target, such as `demand` or `NAME.max`".into(),
            ));
        }
        for (cells, label) in periods
            .iter_mut()
            .zip(labels)
            .filter(|own| !own.1.is_empty())
        {
            cells.push((LABEL.into(), Node::Text(label)));
        }
        if let Some(node) = self
            .root
            .get_mut("profile")
            .and_then(|profile| profile.get_mut("file"))
        {
            *node = Node::List(periods.into_iter().map(Node::Map).collect());
        }
        Ok(())
    }
}

/// Refuses files whose periods differ. Warns if their labels cannot be compared.
fn check_same_periods(first: &File, other: &File) -> Result<Option<String>> {
    let [count, own] = [first, other].map(|file| file.series.periods.len());
    if own != count {
        let message = format!(
            "it has {}, but {} has {}; files are joined line by line",
            counted(own, "period"),
            first.name,
            grouped(count as u64)
        );
        return Err(located(other.name.clone(), LineError::whole(message)));
    }
    let mut warning = None;
    for (model, period) in first.series.periods.iter().zip(&other.series.periods) {
        let verdict = period.stamp.agrees_with(&model.stamp);
        if verdict == Some(true) || model.label.is_empty() || period.label.is_empty() {
            continue;
        }
        let pair = format!(
            "`{}` is joined with `{}` from line {} of {}",
            period.label, model.label, model.line, first.name
        );
        if verdict == Some(false) {
            return Err(located(
                other.name.clone(),
                LineError::at(
                    period.line,
                    format!("{pair}; the files must have the same periods"),
                ),
            ));
        }
        warning.get_or_insert_with(|| {
            located(
                other.name.clone(),
                LineError::at(
                    period.line,
                    format!("{pair}; check that they are the same time"),
                ),
            )
            .to_string()
        });
    }
    Ok(warning)
}

/// Keeps the periods whose label begins with `start`, and does not go on with the same number.
fn keep_only(files: &mut [File], start: &str) -> Result<(), String> {
    let labelled = files
        .iter()
        .find(|file| file.series.periods.iter().any(|own| !own.label.is_empty()));
    let periods = &labelled
        .ok_or("the periods have no labels to choose by")?
        .series
        .periods;

    let stays: Vec<bool> = periods
        .iter()
        .map(|period| begins_with(period, start))
        .collect();
    if !stays.contains(&true) {
        let [first, last] = [0, periods.len() - 1].map(|index| &periods[index].label);
        return Err(format!(
            "no period's label begins with `{start}`; they run from `{first}` to `{last}`"
        ));
    }
    for file in files {
        file.series.periods = with_skipped_values(std::mem::take(&mut file.series.periods), &stays);
        for (index, _) in file
            .series
            .headings
            .iter_mut()
            .filter_map(|heading| heading.flaw.as_mut())
        {
            let earlier = stays[..*index].iter().filter(|&&stays| stays).count();
            *index = earlier.min(file.series.periods.len() - 1);
        }
    }
    Ok(())
}

/// Whether the label begins with `start`, and does not go on with a digit.
fn begins_with(period: &Period, start: &str) -> bool {
    period
        .label
        .strip_prefix(start)
        .is_some_and(|rest| !rest.starts_with(|own: char| own.is_ascii_digit()))
}

/// The periods that stay. An empty cell keeps the last value, even one from a period that goes.
fn with_skipped_values(periods: Vec<Period>, stays: &[bool]) -> Vec<Period> {
    let mut pending = BTreeMap::new();
    let mut kept = Vec::new();
    for (mut period, &stays) in periods.into_iter().zip(stays) {
        for (target, value) in period.cells.drain(..) {
            if value != Node::Null || !pending.contains_key(&target) {
                pending.insert(target, value);
            }
        }
        if stays {
            period.cells.extend(std::mem::take(&mut pending));
            kept.push(period);
        }
    }
    kept
}
