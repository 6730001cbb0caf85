//! Which agent owns each column: one each, equal blocks, or those of a decomposition file.

use std::collections::{BTreeMap, HashMap};

use super::model::{Model, excerpt};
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
    /// Any text before the first keyword.
    Preamble,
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
pub(super) fn decomposed(text: &str, model: &Model<'_>) -> Result<Blocks, LineError> {
    let rows: HashMap<&str, usize> = model
        .constraints
        .iter()
        .map(|row| &*row.name)
        .zip(0..)
        .collect();
    let columns: HashMap<&str, usize> = model
        .columns
        .iter()
        .map(|column| column.name)
        .zip(0..)
        .collect();
    let is_name = |text: &str| rows.contains_key(text) || columns.contains_key(text);
    let mut owners = vec![None; columns.len()];
    let mut expecting = Expecting::Preamble;
    for (line, number) in text.lines().zip(1..) {
        let words = words(line, is_name);
        let is_one_name = matches!(words[..], [only] if is_name(only));
        if expecting == Expecting::Preamble && !starts_section(&words) {
            continue;
        }
        for word in words {
            let refusal = |what: &str| {
                Err(LineError::at(
                    number,
                    format!("`{}` is {what}", excerpt(word)),
                ))
            };
            expecting = match (keyword(word).filter(|_| !is_one_name), expecting) {
                (Some(next), _) => next,
                (_, Expecting::Presolved) if word != "0" => {
                    return Err(LineError::at(
                        number,
                        "these blocks are of a presolved program; write them for the original",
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
                (_, Expecting::Keyword | Expecting::Preamble) => {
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
        return Err(LineError::whole("the file lists no BLOCK with rows"));
    }
    let name = |owner: Option<u64>| owner.map_or("master".into(), |block| format!("block{block}"));
    Ok(blocks
        .into_iter()
        .map(|((_, owner), columns)| (name(owner), columns))
        .collect())
}

/// The words before a comment, which begins with `\`. A name may hold spaces if it is alone.
fn words(line: &str, is_name: impl Fn(&str) -> bool) -> Vec<&str> {
    let code = line.split('\\').next().unwrap_or(line);
    match [line.trim(), code.trim()]
        .into_iter()
        .find(|text| is_name(text))
    {
        Some(name) => vec![name],
        None => code.split_whitespace().collect(),
    }
}

/// Tells a keyword from a sentence that begins with one, such as "Block structure of the plants".
fn starts_section(words: &[&str]) -> bool {
    match words {
        [word] => keyword(word).is_some(),
        [word, next, ..] => keyword(word).is_some() && next.parse::<u64>().is_ok(),
        [] => false,
    }
}

fn keyword(word: &str) -> Option<Expecting> {
    Some(match word.to_ascii_uppercase().as_str() {
        "PRESOLVED" => Expecting::Presolved,
        "NBLOCKS" | "CONSDEFAULTMASTER" | "INCOMPLETE" => Expecting::Count,
        "BLOCK" | "BLOCKCONSS" | "BLOCKCONS" => Expecting::BlockNumber(Listing::Rows),
        "BLOCKVARS" | "BLOCKVAR" => Expecting::BlockNumber(Listing::Columns),
        "MASTERCONSS" | "MASTERCONS" => Expecting::Names(Listing::Rows, None),
        "MASTERVARS" | "MASTERVAR" | "STATICVARS" | "STATICVAR" | "LINKINGVARS" | "LINKINGVAR" => {
            Expecting::Names(Listing::Columns, None)
        }
        _ => return None,
    })
}
