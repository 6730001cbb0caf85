//! Reading, setting and deleting parts of a matrix, by numbers or by masks.

use super::functions::truths;
use crate::scenario::grid::data::Matrix;

/// Positions from 0, as one subscript gives them.
pub(super) struct Subscript {
    pub(super) places: Vec<usize>,
    /// The rows and columns of what was written; `None` for a colon.
    shape: Option<(usize, usize)>,
}

impl Subscript {
    pub(super) fn all(count: usize) -> Self {
        Self {
            places: (0..count).collect(),
            shape: None,
        }
    }

    pub(super) fn of(written: &Matrix) -> Result<Self, String> {
        if written.is_logical {
            let places: Vec<usize> = written
                .by_columns()
                .enumerate()
                .filter(|own| own.1 != 0.0)
                .map(|own| own.0)
                .collect();
            let shape = Some(if written.rows == 1 {
                (1, places.len())
            } else {
                (places.len(), 1)
            });
            return Ok(Self { places, shape });
        }
        Ok(Self {
            places: written
                .by_columns()
                .map(index_of)
                .collect::<Result<_, _>>()?,
            shape: Some((written.rows, written.columns)),
        })
    }

    /// How long a dimension must be to hold it.
    fn extent(&self) -> usize {
        self.places.iter().max().map_or(0, |last| last + 1)
    }

    fn within(&self, count: usize) -> Result<&[usize], String> {
        if self.extent() <= count {
            Ok(&self.places)
        } else {
            Err(format!(
                "subscript {} is not between 1 and {count}",
                self.extent()
            ))
        }
    }

    fn others(&self, count: usize) -> Result<Self, String> {
        let mut stays = vec![true; count];
        self.within(count)?
            .iter()
            .for_each(|&place| stays[place] = false);
        Ok(Self {
            places: (0..count).filter(|&place| stays[place]).collect(),
            shape: Some((1, 0)),
        })
    }
}

/// A subscript, which counts from 1, as an index from 0.
fn index_of(number: f64) -> Result<usize, String> {
    match number.fract() == 0.0 && (1.0..1e12).contains(&number) {
        true => Ok(number as usize - 1),
        false => Err(format!(
            "subscript {number} is not a whole number from 1 up"
        )),
    }
}

const TOO_MANY: &str = "a matrix takes one or two subscripts";

impl Matrix {
    pub(super) fn select(&self, subscripts: &[Subscript]) -> Result<Self, String> {
        let part = match subscripts {
            [rows, columns] => {
                let rows = rows.within(self.rows)?;
                let columns = columns.within(self.columns)?;
                let values = rows
                    .iter()
                    .flat_map(|&row| columns.iter().map(move |&column| self.row(row)[column]));
                let lines = rows.iter().filter_map(|&row| self.line(row)).collect();
                Self {
                    lines,
                    ..Self::new(rows.len(), columns.len(), values.collect())
                }
            }
            [only] => {
                let values: Vec<f64> = only
                    .within(self.values.len())?
                    .iter()
                    .map(|&index| self.values[self.place(index)])
                    .collect();
                // A vector's part keeps its direction. Otherwise it takes the subscript's shape.
                let (rows, columns) = match only.shape {
                    None => (values.len(), 1),
                    Some((1, _) | (_, 1)) if self.rows == 1 && self.columns != 1 => {
                        (1, values.len())
                    }
                    Some((1, _) | (_, 1)) if self.columns == 1 && self.rows != 1 => {
                        (values.len(), 1)
                    }
                    Some(shape) => shape,
                };
                Self::new(columns, rows, values).transposed()
            }
            _ => return Err(TOO_MANY.into()),
        };
        Ok(Self {
            is_logical: self.is_logical,
            ..part
        })
    }

    /// What is left after `matrix(subscripts) = []`.
    pub(super) fn without(&self, subscripts: &[Subscript]) -> Result<Self, String> {
        let is_whole = |own: &Subscript, count: usize| {
            own.others(count).is_ok_and(|rest| rest.places.is_empty())
        };
        match subscripts {
            [rows, columns]
                if columns.shape.is_none()
                    || rows.shape.is_some() && is_whole(columns, self.columns) =>
            {
                self.select(&[rows.others(self.rows)?, Subscript::all(self.columns)])
            }
            [rows, columns] if is_whole(rows, self.rows) => {
                self.select(&[Subscript::all(self.rows), columns.others(self.columns)?])
            }
            _ if subscripts.iter().any(|own| own.places.is_empty()) => Ok(self.clone()),
            [only] if self.rows == 1 || self.columns == 1 => {
                self.select(&[only.others(self.values.len())?])
            }
            _ => Err("only whole rows or columns can be deleted".into()),
        }
    }

    /// The rows and columns that it needs to take `new` at `subscripts`. A colon on an empty matrix
    /// takes its length from `new`.
    pub(super) fn grown_size(
        &self,
        subscripts: &mut [Subscript],
        new: &Self,
    ) -> Result<(usize, usize), String> {
        match subscripts {
            [rows, columns] => {
                if (self.rows, self.columns) == (0, 0) {
                    let lengths = if rows.places.len() == 1 || columns.places.len() == 1 {
                        [new.values.len(); 2]
                    } else {
                        [new.rows, new.columns]
                    };
                    for (own, length) in [&mut *rows, &mut *columns]
                        .into_iter()
                        .zip(lengths)
                        .filter(|own| own.0.shape.is_none())
                    {
                        *own = Subscript::all(length);
                    }
                }
                Ok((
                    self.rows.max(rows.extent()),
                    self.columns.max(columns.extent()),
                ))
            }
            [only] if only.extent() <= self.values.len() => Ok((self.rows, self.columns)),
            [only] if self.rows <= 1 => Ok((1, only.extent())),
            [only] if self.columns == 1 => Ok((only.extent(), 1)),
            [only] => Err(format!(
                "subscript {} is beyond the {} matrix",
                only.extent(),
                self.size()
            )),
            _ => Err(TOO_MANY.into()),
        }
    }

    /// New entries are 0.
    pub(super) fn assign(
        &mut self,
        subscripts: &[Subscript],
        size: (usize, usize),
        new: &Self,
    ) -> Result<(), String> {
        let count: usize = subscripts.iter().map(|own| own.places.len()).product();
        let fits = match subscripts {
            [rows, columns] if rows.places.len() > 1 && columns.places.len() > 1 => {
                (new.rows, new.columns) == (rows.places.len(), columns.places.len())
            }
            [_, _] => new.values.len() == count && new.rows.min(new.columns) <= 1,
            _ => new.values.len() == count,
        };
        if !fits && new.values.len() != 1 {
            return Err(format!(
                "a {} matrix cannot fill {count} entries of that shape",
                new.size()
            ));
        }
        // A mask stays one, whatever is put into it.
        self.is_logical |= new.is_logical && self.values.is_empty();
        let new = if self.is_logical { &truths(new)? } else { new };
        if size.1 != self.columns {
            let padded = (0..self.rows).flat_map(|row| {
                self.row(row)
                    .iter()
                    .copied()
                    .chain(std::iter::repeat(0.0))
                    .take(size.1)
            });
            self.values = padded.collect();
        }
        (self.rows, self.columns) = size;
        self.values.resize(size.0 * size.1, 0.0);
        let places: Vec<usize> = match subscripts {
            [rows, columns] => columns
                .places
                .iter()
                .flat_map(|column| rows.places.iter().map(move |row| row * size.1 + column))
                .collect(),
            _ => subscripts
                .iter()
                .flat_map(|own| &own.places)
                .map(|&index| self.place(index))
                .collect(),
        };
        places
            .into_iter()
            .zip(new.by_columns().cycle())
            .for_each(|(place, value)| self.values[place] = value);
        Ok(())
    }
}
