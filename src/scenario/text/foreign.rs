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
        [b'B', b'Z', b'h', b'1'..=b'9', b'1', b'A', b'Y', ..]
        | [0xfd, b'7', b'z', b'X', b'Z', ..]
        | [0x28, 0xb5, 0x2f, 0xfd, ..]
        | [b'7', b'z', 0xbc, 0xaf, ..] => Some(
            "this file is compressed with bzip2, xz, zstd or 7-Zip, and optop reads only gzip; unpack it",
        ),
        [0x89, b'H', b'D', b'F', ..] | [b'C', b'D', b'F', 1 | 2 | 5, ..] => Some(
            "this is an HDF5 or NetCDF file, as PyPSA and pandas write them; export its tables as CSV, or its model as LP or MPS",
        ),
        [b'P', b'A', b'R', b'1', 0x15, ..] => {
            Some("this is a Parquet file; export the table as CSV")
        }
        [b'%', b'P', b'D', b'F', b'-', ..] => {
            Some("this is a PDF document, and holds nothing that optop reads")
        }
        _ if bytes.get(257..262) == Some(b"ustar") && bytes.contains(&0) => {
            Some("this is a tar archive; unpack it")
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
    if is_raw || is_json && has_key("caseid") {
        Some(PSSE)
    } else if is_json && text.contains("pandapowerNet") {
        Some(PANDAPOWER)
    } else if is_json && has_key("bus") && (has_key("per_unit") || has_key("baseMVA")) {
        Some(POWER_MODELS)
    } else {
        None
    }
}

/// A format of text that is known by its files' endings, or by how their lines begin.
struct Format {
    name: &'static str,
    endings: &'static [&'static str],
    /// In lower case. Some line must begin with each.
    lines: &'static [&'static str],
    advice: &'static str,
}

const fn format(
    name: &'static str,
    endings: &'static [&'static str],
    lines: &'static [&'static str],
    advice: &'static str,
) -> Format {
    Format {
        name,
        endings,
        lines,
        advice,
    }
}

const EXPORT: &str = "write the model out as an MPS or LP file";
const TO_MATPOWER: &str = "convert it to a MATPOWER case";

#[rustfmt::skip]
const FORMATS: &[Format] = &[
    format("an AMPL .nl file", &["nl"], &["g3 "], EXPORT),
    format("an AMPL, MathProg or OPL model", &["mod", "ampl", "gmpl"], &["var ", "subject to "], EXPORT),
    format("an AMPL or Pyomo data file", &[], &["param "], EXPORT),
    format("a GAMS model", &["gms", "gdx"], &["equation", "solve "], EXPORT),
    format("a ZIMPL model", &["zpl"], &["subto "], EXPORT),
    format("a MiniZinc model", &["mzn", "fzn", "dzn"], &["constraint ", "solve "], EXPORT),
    format("a Mosel, LINGO or LINDO model", &["mos", "lng", "lg4", "ltx"], &[], EXPORT),
    format("a Julia script", &["jl"], &["using jump"], EXPORT),
    format("a Pyomo model", &[], &["import pyomo"], EXPORT),
    format("a Pyomo model", &[], &["from pyomo"], EXPORT),
    format("a PuLP model", &[], &["import pulp"], EXPORT),
    format("a PuLP model", &[], &["from pulp"], EXPORT),
    format("a CVXPY model", &[], &["import cvxpy"], EXPORT),
    format("a Gurobi script", &[], &["import gurobipy"], EXPORT),
    format("a MathOptFormat model", &["mof.json"], &[], EXPORT),
    format("an OSiL model", &["osil"], &["<osil"], EXPORT),
    format("a Conic Benchmark Format (CBF) model", &["cbf"], &["ver", "objsense"], EXPORT),
    format("an SDPA semidefinite program", &["dat-s", "sdpa"], &[], "optop solves linear and quadratic programs"),
    format("a QPLIB model", &["qplib"], &[], EXPORT),
    format("a MOSEK model", &["opf", "ptf", "task", "jtask"], &[], EXPORT),
    format("a SCIP model (CIP)", &["cip"], &[], EXPORT),
    format("a SIF model", &["sif"], &[], "if it is plain MPS, give it a name that ends in .mps"),
    format("a DIMACS or pseudo-Boolean problem", &["cnf", "wcnf", "opb", "dimacs"], &[], EXPORT),
    format("a GLPK problem", &["glp"], &[], EXPORT),
    format("a solver's solution or basis", &["sol", "bas", "mst"], &[], "name the model instead"),
    format("a GCG decomposition", &["dec"], &["nblocks"], "name it beside its program, as in `program: {file: p.mps, blocks: p.dec}`"),
    format("a PSS/E file", &["raw", "rawx", "dyr"], &[], TO_MATPOWER),
    format("a PSLF case", &["epc"], &[], TO_MATPOWER),
    format("a PowerWorld case", &["aux", "pwb"], &[], TO_MATPOWER),
    format("an OpenDSS model", &["dss"], &["new circuit"], TO_MATPOWER),
    format("a GridLAB-D model", &["glm"], &[], TO_MATPOWER),
    format("a UCTE case", &["uct", "ucte"], &[], TO_MATPOWER),
    format("a PowerFactory export", &["dgs", "pfd"], &[], TO_MATPOWER),
    format("an IEEE Common Data Format case", &["cdf"], &["bus data follows"], "convert it with MATPOWER's `cdf2mpc`"),
    format("an XML file", &["xml", "rdf", "xiidm"], &["<?xml"], READABLE),
    format("a web page", &["html", "htm"], &["<!doctype html"], "download the raw file, and not the page that shows it"),
    format("a Git LFS pointer", &[], &["version https://git-lfs"], "fetch the file itself with `git lfs pull`"),
    format("a Jupyter notebook", &["ipynb"], &[], EXPORT),
    format("a TOML file", &["toml"], &[], READABLE),
    format("a Python pickle or NumPy array", &["pkl", "pickle", "npy", "npz"], &[], READABLE),
];

pub(crate) const READABLE: &str =
    "optop reads YAML scenarios, MATPOWER cases (.m, .mat, .py) and programs (.mps, .qps, .lp)";

/// What a file is that could not be read, if its name or its lines tell.
pub(crate) fn of_unread(path: &Path, text: &str) -> Option<String> {
    let name = path.to_string_lossy().to_ascii_lowercase();
    let name = name.trim_end_matches(".gz");
    let lines: Vec<String> = text
        .lines()
        .take(1000)
        .map(|line| line.trim_start().to_ascii_lowercase())
        .collect();
    let has_ending = |format: &&Format| {
        format
            .endings
            .iter()
            .any(|own| name.ends_with(&format!(".{own}")))
    };
    let has_lines = |format: &&Format| {
        let is_there = |start: &&str| lines.iter().any(|line| line.starts_with(start));
        !format.lines.is_empty() && format.lines.iter().all(is_there)
    };
    let format = FORMATS
        .iter()
        .find(has_ending)
        .or_else(|| FORMATS.iter().find(has_lines))?;
    Some(format!(
        "this is {}, which optop does not read; {}",
        format.name, format.advice
    ))
}
