//! Which agent owns each column: one each, equal blocks, or those of a decomposition file.

use std::collections::{BTreeMap, HashMap};

use super::cards::excerpt;
use super::mps::MpsModel;
use crate::scenario::text::LineError;

/// Each agent's name and columns.
pub(super) type Blocks = Vec<(String, Vec<usize>)>;

/// Consecutive columns, as equal in number as they can be.
pub(super) fn even(columns: usize, agents: usize) -> Blocks {
    let start = |agent: usize| (agent * columns).div_ceil(agents);
    (0..agents)
        .map(|agent| {
            (
                format!("block{}", agent + 1),
                (start(agent)..start(agent + 1)).collect(),
            )
        })
        .collect()
}

/// What the words that follow a keyword are.
#[derive(Clone, Copy, PartialEq)]
enum Expecting {
    Keyword,
    Presolved,
    Count,
    BlockNumber(Listing),
    Names(Listing, Option<u64>),
}

#[derive(Clone, Copy, PartialEq)]
enum Listing {
    Rows,
    Columns,
}

/// Reads GCG's `.dec` format, which lists each block's rows. A column goes to the first block that
/// names it or one of its rows, and the other columns to one more agent.
pub(super) fn decomposed(text: &str, model: &MpsModel<'_>) -> Result<Blocks, LineError> {
    let rows: HashMap<&str, usize> = model
        .constraints
        .iter()
        .map(|row| row.name)
        .zip(0..)
        .collect();
    let columns: HashMap<&str, usize> = model
        .columns
        .iter()
        .map(|column| column.name)
        .zip(0..)
        .collect();
    let (mut owners, mut expecting) = (vec![None; columns.len()], Expecting::Keyword);
    for (line, number) in text
        .lines()
        .map(str::trim)
        .zip(1..)
        .filter(|(line, _)| !line.starts_with('\\'))
    {
        let is_one_name = rows.contains_key(line) || columns.contains_key(line);
        for word in if is_one_name {
            vec![line]
        } else {
            line.split_whitespace().collect()
        } {
            let refusal =
                |what: &str| Err((Some(number), format!("`{}` is {what}", excerpt(word))));
            expecting = match (keyword(word).filter(|_| !is_one_name), expecting) {
                (Some(next), _) => next,
                (_, Expecting::Presolved) if word != "0" => {
                    return Err((
                        Some(number),
                        "these blocks are of a presolved program; write them for the original"
                            .into(),
                    ));
                }
                (_, Expecting::Presolved | Expecting::Count) => Expecting::Keyword,
                (_, Expecting::BlockNumber(listing)) => match word.parse() {
                    Ok(block) => Expecting::Names(listing, Some(block)),
                    Err(_) => return refusal("no number of a block"),
                },
                (_, Expecting::Names(Listing::Rows, block)) => {
                    let Some(&row) = rows.get(word) else {
                        return refusal("no row of the program");
                    };
                    model.constraints[row]
                        .entries
                        .iter()
                        .for_each(|&(column, _)| owners[column] = owners[column].or(block));
                    expecting
                }
                (_, Expecting::Names(Listing::Columns, block)) => {
                    let Some(&column) = columns.get(word) else {
                        return refusal("no column of the program");
                    };
                    owners[column] = owners[column].or(block);
                    expecting
                }
                (_, Expecting::Keyword) => {
                    return refusal("no keyword of a .dec file, such as NBLOCKS or BLOCK");
                }
            };
        }
    }
    let mut blocks: BTreeMap<(bool, Option<u64>), Vec<usize>> = BTreeMap::new();
    for (column, owner) in owners.into_iter().enumerate() {
        blocks
            .entry((owner.is_none(), owner))
            .or_default()
            .push(column);
    }
    if blocks.keys().all(|(_, owner)| owner.is_none()) {
        return Err((None, "the file lists no BLOCK with rows".into()));
    }
    let name = |owner: Option<u64>| owner.map_or("master".into(), |block| format!("block{block}"));
    Ok(blocks
        .into_iter()
        .map(|((_, owner), columns)| (name(owner), columns))
        .collect())
}

fn keyword(word: &str) -> Option<Expecting> {
    Some(match word.to_ascii_uppercase().as_str() {
        "PRESOLVED" => Expecting::Presolved,
        "NBLOCKS" | "CONSDEFAULTMASTER" => Expecting::Count,
        "BLOCK" | "BLOCKCONSS" | "BLOCKCONS" => Expecting::BlockNumber(Listing::Rows),
        "BLOCKVARS" | "BLOCKVAR" => Expecting::BlockNumber(Listing::Columns),
        "MASTERCONSS" | "MASTERCONS" => Expecting::Names(Listing::Rows, None),
        "MASTERVARS" | "MASTERVAR" | "LINKINGVARS" | "LINKINGVAR" => {
            Expecting::Names(Listing::Columns, None)
        }
        _ => return None,
    })
}
