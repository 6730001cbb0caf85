//! Formats that optop does not read but people will try, each with a way to convert it.

use std::path::Path;

const SPREADSHEET: &str = "this is a spreadsheet (Excel or OpenDocument); save each sheet as CSV, and name those under `agents` \
    and `constraints`. A pandapower workbook is converted by its `from_excel` and `to_mpc`";
const PSSE: &str = "this is a PSS/E case; convert it with MATPOWER's `psse2mpc`, add a `gencost`, and write it out with `savecase`";
const POWER_MODELS: &str =
    "this is a PowerModels JSON case; convert it to a .m file with PowerModels' `export_matpower`";
const PANDAPOWER: &str = "this is a pandapower JSON network; convert it to a .mat file with its `to_mpc(net, 'case.mat', mode='opf')`";

pub(super) fn of_bytes(bytes: &[u8]) -> Option<&'static str> {
    let holds = |part: &[u8]| bytes.windows(part.len()).any(|own| own == part);
    match bytes {
        [0xd0, 0xcf, 0x11, 0xe0, ..] => Some(SPREADSHEET),
        [b'P', b'K', 3, 4, ..] if holds(b"xl/") || holds(b"opendocument.spreadsheet") => {
            Some(SPREADSHEET)
        }
        [b'P', b'K', 3, 4, ..] => {
            Some("this is a zip archive or a spreadsheet; unpack it, or save each sheet as CSV")
        }
        _ if bytes.starts_with(b"MATLAB ") && bytes.contains(&0) => {
            Some("this is a MAT-file; give it a name that ends in .mat")
        }
        _ => None,
    }
}

pub(super) fn of_text(path: &Path, text: &str) -> Option<&'static str> {
    let has_key = |key: &str| {
        text.match_indices(&format!("\"{key}\""))
            .any(|(at, own)| text[at + own.len()..].trim_start().starts_with(':'))
    };
    let is_json = text.trim_start().starts_with('{')
        && !["agents", "grid", "program", "random", "update"]
            .into_iter()
            .any(has_key);
    let ends_in = |ending: &str| {
        path.extension()
            .is_some_and(|own| own.eq_ignore_ascii_case(ending))
    };
    // A .raw file opens with a 0 or 1, and ends each of its tables with a 0.
    let is_raw = text.trim_start().starts_with(['0', '1', '@'])
        && (ends_in("raw") || text.to_ascii_uppercase().contains("END OF BUS DATA"));
    match () {
        () if is_raw || is_json && has_key("caseid") => Some(PSSE),
        () if is_json && text.contains("pandapowerNet") => Some(PANDAPOWER),
        () if is_json && has_key("bus") && (has_key("per_unit") || has_key("baseMVA")) => {
            Some(POWER_MODELS)
        }
        () => None,
    }
}
