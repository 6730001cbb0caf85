//! A linear or quadratic program from an MPS or QPS file, with its columns dealt to agents.

mod blocks;
mod cards;
mod mps;
mod products;

use std::collections::BTreeSet;
use std::path::Path;

use blocks::Blocks;
use mps::{MpsColumn, MpsModel};

use super::document::keys::ProgramSpec;
use super::draft::Draft;
use super::limits::check_size;
use super::text::{LineError, located};
use crate::error::Result;
use crate::problem::{Agents, Cost, Graph, Interval, Row, Scope, Variable, WeightedLink};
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
    let in_program = |error: LineError| located(program.0.display(), error);
    let model = MpsModel::parse(program.1).map_err(in_program)?;
    let count = model.columns.len();
    let blocks = match (decomposition, spec.agents) {
        _ if count == 0 => return Err(in_program((None, "the program has no columns".into()))),
        (Some((path, text)), _) => {
            Some(blocks::decomposed(text, &model).map_err(|error| located(path.display(), error))?)
        }
        (None, agents) => agents.map(|agents| blocks::even(count, agents.min(count))),
    };
    let mut draft =
        assemble(&model, spec, blocks).map_err(|message| in_program((None, message)))?;
    if spec.agents.is_some_and(|agents| agents > count) {
        draft.notes.push(format!(
            "the program has only {}, so each is an agent",
            counted(count, "column")
        ));
    }
    Ok(draft)
}

fn assemble(
    model: &MpsModel<'_>,
    spec: &ProgramSpec,
    blocks: Option<Blocks>,
) -> Result<Draft, String> {
    let entries: usize = model.constraints.iter().map(|row| row.entries.len()).sum();
    check_size(
        model.columns.len(),
        model.constraints.len(),
        entries as f64,
        3.0 * entries as f64,
    )?;
    let mut draft = Draft {
        warnings: model.warnings.clone(),
        scope: Some(Scope::Support),
        ..Draft::default()
    };
    draft.changed = check_continuous(model, spec)?;
    draft.negates_objective = model.maximises;
    draft.notes.extend(
        model
            .maximises
            .then(|| "the program maximises, so the agents' costs are its negative".into()),
    );

    let sign = if model.maximises { -1.0 } else { 1.0 };
    let mut variables = model
        .columns
        .iter()
        .map(|column| variable(column, sign, &mut draft.warnings))
        .collect::<Result<Vec<_>, _>>()?;
    variables[0].cost.constant = sign * model.constant;
    let names: Vec<String> = model
        .columns
        .iter()
        .map(|column| printable(column.name))
        .collect();
    let mut places: Vec<usize> = (0..names.len()).collect();
    let (products, is_dealt) = (products::of(model)?, blocks.is_some());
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
        .map(|(a, b, value)| (places[a], places[b], sign * value))
        .collect();
    for constraint in &model.constraints {
        let (name, limits) = (constraint.name, constraint.limits());
        let mut entries = constraint.entries.clone();
        entries.sort_by_key(|entry| places[entry.0]);
        if let Some(pair) = entries.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            return Err(format!(
                "the column `{}` has two entries in the row `{name}`",
                names[pair[0].0]
            ));
        }
        if limits.min == f64::INFINITY || limits.max == f64::NEG_INFINITY {
            return Err(format!(
                "no number lies within the limits of the row `{name}`"
            ));
        }
        draft.rows.push(Row::new(
            printable(name),
            limits,
            entries.into_iter().map(|(column, a)| (places[column], a)),
        ));
    }
    draft.graph = Some(sharing_graph(&draft.agents, &draft.rows));
    draft.agents.set_file_order(places);
    Ok(draft)
}

/// Refuses integers. Returns how the program was changed, if they may be relaxed.
fn check_continuous(model: &MpsModel<'_>, spec: &ProgramSpec) -> Result<Option<String>, String> {
    let integers = model
        .columns
        .iter()
        .filter(|column| column.is_integer)
        .map(|column| format!("`{}`", column.name));
    match integers.clone().count() {
        0 => Ok(None),
        count if spec.relax == Some(true) => Ok(Some(format!(
            "{} relaxed",
            counted(count, "integer column")
        ))),
        count => Err(format!(
            "the program has {} ({}); optop solves convex programs, and `--set program.relax=true` solves the relaxation",
            counted(count, "integer column"),
            listed(integers, 6)
        )),
    }
}

fn variable(
    column: &MpsColumn<'_>,
    sign: f64,
    warnings: &mut Vec<String>,
) -> Result<Variable, String> {
    let (name, quadratic) = (
        column.name,
        sign * column.curvature.unwrap_or(0.0) / 2.0 + 0.0,
    );
    let min = column.min.unwrap_or(if column.max < 0.0 {
        f64::NEG_INFINITY
    } else {
        0.0
    });
    if column.min.is_none() && column.max < 0.0 && warnings.len() < 15 {
        warnings.push(format!(
            "`{name}` has a negative upper bound and no lower one, which is taken as none, not as 0"
        ));
    }
    if min > column.max || min == f64::INFINITY || column.max == f64::NEG_INFINITY {
        return Err(format!(
            "no number lies within the bounds of `{name}`, {min} and {}",
            column.max
        ));
    }
    if quadratic < 0.0 {
        return Err(format!(
            "the program is not convex: the quadratic term of `{name}` has the wrong sign"
        ));
    }
    let cost = Cost::polynomial(quadratic, sign * column.linear.unwrap_or(0.0) + 0.0, 0.0);
    Ok(Variable::new(cost, Interval::new(min, column.max)))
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
