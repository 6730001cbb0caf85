//! Reads a case in any of its formats, and the cases that it loads.

use std::path::{Path, PathBuf};

use super::data::Struct;
use super::matlab::{self, Budget};
use super::{mat, names, python};
use crate::error::Error;
use crate::scenario::limits::CASE_BYTES;
use crate::scenario::text::{LineError, decode, foreign, located};

const MOST_NESTED_LOADS: usize = 8;
/// Opening a file costs about as much as computing this many numbers.
const COST_OF_A_LOAD: usize = 50_000;

#[derive(Default)]
pub(super) struct Opener {
    /// The files whose reading is under way.
    chain: Vec<PathBuf>,
    /// The further files that were read.
    pub(super) loaded: Vec<PathBuf>,
    pub(super) warnings: Vec<String>,
}

impl Opener {
    pub(super) fn open(&mut self, file: &Path, bytes: Vec<u8>) -> Result<Struct, Error> {
        self.read(file, &mut Budget::for_text(bytes.len()), bytes)
    }

    fn read(&mut self, file: &Path, budget: &mut Budget, bytes: Vec<u8>) -> Result<Struct, Error> {
        let ends_in = |ending: &str| {
            file.extension()
                .is_some_and(|own| own.eq_ignore_ascii_case(ending))
        };
        let place = |error: LineError| located(file, error);
        if ends_in("mat") || bytes.starts_with(b"MATLAB 5.0") {
            return mat::read(&bytes)
                .and_then(Struct::into_case)
                .map_err(|message| place(LineError::whole(message)));
        }
        let text = decode::text(file, bytes)?;
        if text.trim().is_empty() {
            return Err(place(LineError::whole("the file is empty")));
        }
        let explain = |error: LineError| {
            place(foreign::of_unread(file, &text).map_or(error, LineError::whole))
        };
        if ends_in("py") {
            return python::read(&text).map_err(explain);
        }
        self.chain
            .push(file.canonicalize().unwrap_or_else(|_| file.into()));
        let result = matlab::run(&text, budget, &mut |name, budget| {
            self.load(file, name, budget)
        });
        self.chain.pop();
        let (mut case, warnings) = result.map_err(explain)?;
        names::read(&text, &mut case);
        self.warnings.extend(warnings);
        Ok(case)
    }

    /// As MATPOWER does, it tries a `.mat` file first.
    fn load(&mut self, from: &Path, name: &str, budget: &mut Budget) -> Result<Struct, String> {
        let endings: &[&str] = if name.ends_with(".m") || name.ends_with(".mat") {
            &[""]
        } else {
            &[".mat", ".m"]
        };
        let mut candidates = endings
            .iter()
            .map(|ending| from.with_file_name(format!("{name}{ending}")));
        let file = candidates
            .find(|file| file.is_file())
            .ok_or_else(|| format!("there is no case `{name}` beside this file"))?;
        if file
            .canonicalize()
            .is_ok_and(|file| self.chain.contains(&file))
        {
            return Err(format!(
                "`{name}` is already being loaded, so the loads run in a circle"
            ));
        }
        if self.chain.len() > MOST_NESTED_LOADS {
            return Err(format!(
                "loads are nested deeper than the limit of {MOST_NESTED_LOADS} files"
            ));
        }
        let bytes = decode::bytes(&file, CASE_BYTES).map_err(|error| error.to_string())?;
        budget.spend(COST_OF_A_LOAD + bytes.len() / 4)?;
        self.loaded
            .extend((!self.loaded.contains(&file)).then(|| file.clone()));
        self.read(&file, budget, bytes)
            .map_err(|error| error.to_string())
    }
}
