//! A linear or quadratic program from an MPS, QPS or LP file, with its columns dealt to agents.

mod blocks;
mod cards;
mod costs;
mod lp;
mod model;
mod mps;
mod products;

use std::collections::BTreeSet;
use std::path::Path;

use blocks::Blocks;
use model::{Constraint, Model};

use super::document::keys::ProgramSpec;
use super::draft::{Draft, closed, is_constant_row};
use super::limits::check_size;
use super::text::{LineError, foreign, located};
use crate::error::Result;
use crate::problem::{Agents, Graph, Row, Scope, WeightedLink};
use crate::text::{counted, listed, printable};

/// Up to this many agents of a row are all neighbours.
const CLIQUE: usize = 6;

/// A file's name and its text.
pub(super) type File<'a> = (&'a Path, &'a str);

pub(super) fn draft(
    spec: &ProgramSpec,
    program: File<'_>,
    decomposition: Option<File<'_>>,
) -> Result<Draft> {
    let in_program = |error: LineError| located(program.0, error);
    let mut model = parse(program).map_err(in_program)?;
    let count = model.columns.len();
    let blocks = match (decomposition, spec.agents) {
        _ if count == 0 => return Err(in_program(LineError::whole("the program has no columns"))),
        (Some((path, text)), _) => {
            Some(blocks::decomposed(text, &model).map_err(|error| located(path, error))?)
        }
        (None, agents) => agents.map(|agents| blocks::even(count, agents.min(count))),
    };
    let mut draft = assemble(&mut model, spec, blocks).map_err(in_program)?;
    draft.warnings = model
        .warnings
        .into_iter()
        .map(|own| in_program(own).to_string())
        .collect();
    if spec.agents.is_some_and(|agents| agents > count) {
        draft.notes.push(format!(
            "the program has only {}, so each is an agent",
            counted(count, "column")
        ));
    }
    Ok(draft)
}

/// The contents decide the format, and the name only where they begin like neither.
fn parse((path, text): File<'_>) -> Result<Model<'_>, LineError> {
    let name = path.to_string_lossy().to_ascii_lowercase();
    let is_named_lp = name.trim_end_matches(".gz").ends_with(".lp");
    let has_sections = || text.lines().any(|line| line.trim_end() == "COLUMNS");
    let model = if lp::begins(text) || is_named_lp && !has_sections() {
        lp::parse(text)
    } else {
        mps::parse(text)
    };
    model.map_err(|error| {
        foreign::of_unread(path, text)
            .filter(|_| !has_sections() && !lp::begins(text))
            .map_or(error, LineError::whole)
    })
}

fn assemble(
    model: &mut Model<'_>,
    spec: &ProgramSpec,
    blocks: Option<Blocks>,
) -> Result<Draft, LineError> {
    let entries: usize = model.constraints.iter().map(|row| row.entries.len()).sum();
    check_size(
        model.columns.len(),
        model.constraints.len(),
        entries as f64,
        3.0 * entries as f64,
    )
    .map_err(LineError::whole)?;
    let mut draft = Draft {
        scope: Some(Scope::Support),
        changed: check_continuous(model, spec)?,
        ..Draft::default()
    };
    draft.negates_objective = model.maximises;
    draft.notes.extend(
        model
            .maximises
            .then(|| "the program maximises, so the agents' costs are its negative".into()),
    );

    let (variables, products) = costs::of(model)?;
    let names: Vec<String> = model
        .columns
        .iter()
        .map(|column| printable(column.name))
        .collect();
    let mut places: Vec<usize> = (0..names.len()).collect();
    let is_dealt = blocks.is_some();
    let mut blocks = blocks.unwrap_or_else(|| {
        names
            .iter()
            .cloned()
            .zip((0..).map(|column| vec![column]))
            .collect()
    });
    let moved = products::gather(&mut blocks, &products, names.len());
    draft.notes.extend((moved > 0).then(|| {
        format!(
            "{} joined the agent of a column that the objective couples them with",
            counted(moved, "column")
        )
    }));
    blocks
        .iter()
        .flat_map(|block| &block.1)
        .zip(0..)
        .for_each(|(&column, place)| places[column] = place);
    for (name, columns) in blocks {
        let own_name = |column: usize| {
            if is_dealt || columns.len() > 1 {
                &*names[column]
            } else {
                ""
            }
        };
        draft.agents.push(
            &name,
            columns
                .iter()
                .map(|&column| (own_name(column), variables[column].clone())),
        );
    }
    draft.products = products
        .into_iter()
        .map(|(a, b, value)| (places[a], places[b], value))
        .collect();
    for constraint in &model.constraints {
        let row = row(constraint, model, &places)
            .map_err(|message| LineError::at(constraint.line, message))?;
        draft.rows.push(row);
    }
    draft.graph = Some(sharing_graph(&draft.agents, &draft.rows));
    draft.agents.set_file_order(places);
    Ok(draft)
}

/// `places` has each column's number in the problem.
fn row(constraint: &Constraint<'_>, model: &Model<'_>, places: &[usize]) -> Result<Row, String> {
    let Constraint { name, limits, .. } = constraint;
    let mut entries = constraint.entries.clone();
    entries.sort_by_key(|entry| places[entry.0]);
    if let Some(pair) = entries.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        let column = model.columns[pair[0].0].name;
        return Err(format!(
            "the column `{column}` has two entries in the row `{name}`"
        ));
    }
    let limits = closed(*limits)
        .ok_or_else(|| format!("no number lies within the limits of the row `{name}`"))?;
    let entries = entries.into_iter().map(|(column, a)| (places[column], a));
    let mut row = Row::new(printable(name), limits, entries);
    if is_constant_row(name) {
        row.load = 0.0;
    }
    Ok(row)
}

/// Refuses integers. Returns how the program was changed, if they may be relaxed.
fn check_continuous(model: &Model<'_>, spec: &ProgramSpec) -> Result<Option<String>, LineError> {
    let integers = model.columns.iter().filter(|column| column.is_integer);
    let Some(first) = integers.clone().next() else {
        return Ok(None);
    };
    let count = counted(integers.clone().count(), "integer column");
    if spec.relax == Some(true) {
        return Ok(Some(format!("{count} relaxed")));
    }
    let names = listed(integers.map(|column| format!("`{}`", column.name)), 6);
    let message = format!(
        "the program has {count} ({names}); optop solves convex programs, and `--set program.relax=true` solves the relaxation"
    );
    Err(LineError::at(first.line, message))
}

/// The agents of each row are linked among themselves, so that no row needs a relay: a few all to
/// all, and more as a ring with chords. Parts that share no row get one link between them.
fn sharing_graph(agents: &Agents, rows: &[Row]) -> Graph {
    let mut links = Vec::<WeightedLink>::new();
    for members in rows
        .iter()
        .map(|row| agents.owners_of(row))
        .collect::<BTreeSet<_>>()
    {
        let count = members.len();
        for stride in if count <= CLIQUE {
            (1..=count / 2).collect()
        } else {
            vec![1, count.isqrt()]
        } {
            links.extend(
                (0..count).map(|place| (members[place], members[(place + stride) % count], 1.0)),
            );
        }
    }
    Graph::joined(agents.len(), links)
}
