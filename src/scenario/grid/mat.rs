//! MAT-files of level 5, which MATLAB writes as versions 6 and 7: numbers, texts and structs.
//!
//! The crates for this format either lack structs, or panic on damage and decompress without a
//! limit.

use std::io::Read;

use super::data::{Matrix, Struct, Value};
use crate::scenario::limits::{CASE_BYTES, NESTING};

const HEADER_BYTES: usize = 128;
/// Enough for a case's tables. A larger sparse matrix is something else, such as its admittances.
const MOST_FILLED_IN: f64 = 4e6;
const DAMAGED: &str = "the file is damaged or cut short";
const SAVE_AGAIN: &str =
    "load it in MATLAB or Octave, and save it again with save('case.mat', 'mpc', '-v7')";

// The types of elements, the classes of arrays, and two flags, as the format numbers them.
const ARRAY: u32 = 14;
const COMPRESSED: u32 = 15;
const CELLS: u32 = 1;
const STRUCT: u32 = 2;
const TEXT: u32 = 4;
const SPARSE: u32 = 5;
const NUMERIC: std::ops::RangeInclusive<u32> = 6..=15;
const COMPLEX: u32 = 0x800;
const LOGICAL: u32 = 0x200;

type Parsed<T> = Result<T, String>;

/// The variables in the file.
pub(super) fn read(bytes: &[u8]) -> Parsed<Struct> {
    let is_big_endian = match bytes.get(HEADER_BYTES - 4..HEADER_BYTES) {
        Some([0, 1, b'I', b'M']) => false,
        Some([1, 0, b'M', b'I']) => true,
        _ if bytes.starts_with(b"MATLAB 7.3") || bytes.starts_with(b"\x89HDF") => {
            return Err(format!(
                "this MAT-file is of version 7.3, which is HDF5; {SAVE_AGAIN}"
            ));
        }
        _ if bytes.starts_with(b"# Created by Octave") || bytes.starts_with(b"Octave-1") => {
            return Err(format!(
                "this is Octave's own format, not a MAT-file; {SAVE_AGAIN}"
            ));
        }
        _ => {
            return Err(format!(
                "this is no MAT-file of version 5 to 7; {SAVE_AGAIN}"
            ));
        }
    };
    let mut reader = Reader {
        is_big_endian,
        room: 4 * CASE_BYTES as usize,
    };
    let mut variables = Struct::default();
    let mut rest = &bytes[HEADER_BYTES..];
    let mut inflatable = CASE_BYTES;
    while !rest.is_empty() {
        let mut element = reader.element(&mut rest)?;
        let mut inflated = Vec::new();
        if element.0 == COMPRESSED {
            let mut stream = flate2::read::ZlibDecoder::new(element.1).take(inflatable + 1);
            let length = stream.read_to_end(&mut inflated).map_err(|_| DAMAGED)?;
            inflatable = inflatable
                .checked_sub(length as u64)
                .ok_or_else(too_large)?;
            element = reader.element(&mut &inflated[..])?;
        }
        let (name, value) = reader.array(element, 0)?;
        variables.fields.insert(name, value);
    }
    Ok(variables)
}

fn too_large() -> String {
    format!(
        "the file is larger than the limit of {} MB, once decompressed",
        CASE_BYTES >> 20
    )
}

struct Reader {
    is_big_endian: bool,
    /// How many more bytes its values may take in memory. Whole numbers are stored in as little as
    /// one.
    room: usize,
}

impl Reader {
    /// The unsigned number that up to eight bytes hold.
    fn bits(&self, bytes: &[u8]) -> u64 {
        let append = |bits: u64, byte: &u8| bits << 8 | u64::from(*byte);
        if self.is_big_endian {
            bytes.iter().fold(0, append)
        } else {
            bytes.iter().rev().fold(0, append)
        }
    }

    /// Takes the next element's type and contents. One of up to four bytes shares eight with its
    /// tag.
    fn element<'a>(&self, rest: &mut &'a [u8]) -> Parsed<(u32, &'a [u8])> {
        let (first, second) = rest.split_off(..8).ok_or(DAMAGED)?.split_at(4);
        let kind = self.bits(first) as u32;
        if kind >> 16 != 0 {
            return Ok((
                kind & 0xffff,
                second.get(..kind as usize >> 16).ok_or(DAMAGED)?,
            ));
        }
        let contents = rest
            .split_off(..self.bits(second) as usize)
            .ok_or(DAMAGED)?;
        let padding = if kind == COMPRESSED {
            0
        } else {
            contents.len().next_multiple_of(8) - contents.len()
        };
        *rest = rest.get(padding..).unwrap_or_default();
        Ok((kind, contents))
    }

    fn spend(&mut self, bytes: usize) -> Parsed<()> {
        self.room = self.room.checked_sub(bytes).ok_or_else(too_large)?;
        crate::memory::check("this file", 2.0 * bytes as f64, "save only the case")
            .map_err(|error| error.to_string())
    }

    fn numbers(&mut self, rest: &mut &[u8]) -> Parsed<Vec<f64>> {
        let (kind, contents) = self.element(rest)?;
        let (width, number): (usize, fn(u64) -> f64) = match kind {
            1 => (1, |bits| (bits as i8).into()),
            2 | 16 => (1, |bits| bits as f64),
            3 => (2, |bits| (bits as i16).into()),
            4 | 17 => (2, |bits| bits as f64),
            5 => (4, |bits| (bits as i32).into()),
            6 | 18 => (4, |bits| bits as f64),
            7 => (4, |bits| f32::from_bits(bits as u32).into()),
            9 => (8, f64::from_bits),
            12 => (8, |bits| bits as i64 as f64),
            13 => (8, |bits| bits as f64),
            _ => return Err(DAMAGED.into()),
        };
        self.spend(contents.len() / width * 8)?;
        Ok(contents
            .chunks_exact(width)
            .map(|own| number(self.bits(own)))
            .collect())
    }

    /// Its name and its value. What no case needs is left unknown.
    fn array(&mut self, (kind, mut rest): (u32, &[u8]), depth: usize) -> Parsed<(String, Value)> {
        let unknown = |what: &str| {
            Value::Unknown(format!("it is {what}, not a matrix of real numbers").into())
        };
        self.spend(256)?;
        if kind != ARRAY {
            return Err(DAMAGED.into());
        }
        if rest.is_empty() {
            return Ok((String::new(), Matrix::default().into()));
        }
        let flags = *self.numbers(&mut rest)?.first().ok_or(DAMAGED)? as u32;
        let class = flags & 0xff;
        if class > *NUMERIC.end() {
            return Ok((String::new(), unknown("an object")));
        }
        let size = self.numbers(&mut rest)?;
        let name = name(self.element(&mut rest)?.1);
        let value = match (class, &size[..]) {
            _ if size.contains(&0.0) => Matrix::default().into(),
            (STRUCT, [1.0, 1.0]) if depth < NESTING => self.fields(rest, depth)?.into(),
            (TEXT, [1.0, _]) => Value::Text(
                self.numbers(&mut rest)?
                    .iter()
                    .filter_map(|&code| char::from_u32(code as u32))
                    .collect::<String>()
                    .into(),
            ),
            (CELLS, &[rows, columns]) if depth < NESTING => {
                let count = if rows == 1.0 { columns } else { rows };
                self.texts(rest, count as usize, depth)?
                    .unwrap_or_else(|| unknown("an array of cells"))
            }
            (SPARSE, &[rows, columns]) if flags & (COMPLEX | LOGICAL) == 0 => {
                self.sparse(rest, rows, columns)?
            }
            (_, &[rows, columns]) if NUMERIC.contains(&class) => {
                let values = self.numbers(&mut rest)?;
                if rows < 1.0
                    || rows.fract() != 0.0
                    || columns.fract() != 0.0
                    || rows * columns != values.len() as f64
                {
                    return Err(DAMAGED.into());
                }
                // NumPy's tables are often complex, with nothing in the imaginary part.
                if flags & COMPLEX != 0
                    && self.numbers(&mut rest)?.iter().any(|part| part.abs() > 0.0)
                {
                    return Ok((name, unknown("complex")));
                }
                Matrix {
                    is_logical: flags & LOGICAL != 0,
                    ..Matrix::new(columns as usize, rows as usize, values).transposed()
                }
                .into()
            }
            _ => unknown("an array of structs, sparse truth values or more than two dimensions"),
        };
        Ok((name, value))
    }

    /// The first `count` cells as one text with a line for each, if all are texts. Names come so.
    fn texts(&mut self, mut rest: &[u8], count: usize, depth: usize) -> Parsed<Option<Value>> {
        let mut lines = Vec::new();
        for _ in 0..count {
            let element = self.element(&mut rest)?;
            match self.array(element, depth + 1)?.1 {
                Value::Text(text) if !text.contains('\n') => lines.push(text),
                _ => return Ok(None),
            }
        }
        Ok(Some(Value::Text(lines.join("\n").into())))
    }

    /// Compressed sparse columns: each value's row, where each column starts, and the values.
    fn sparse(&mut self, mut rest: &[u8], rows: f64, columns: f64) -> Parsed<Value> {
        let indices = self.numbers(&mut rest)?;
        let starts = self.numbers(&mut rest)?;
        let values = self.numbers(&mut rest)?;
        if !(rows >= 1.0 && columns >= 1.0)
            || starts.len() as f64 != columns + 1.0
            || !starts.is_sorted()
        {
            return Err(DAMAGED.into());
        }
        if rows * columns > MOST_FILLED_IN {
            return Ok(Value::Unknown(
                "it is a sparse matrix too large to fill in".into(),
            ));
        }
        let [rows, columns] = [rows as usize, columns as usize];
        self.spend(8 * rows * columns)?;
        let mut full = vec![0.0; rows * columns];
        for (column, ends) in starts.windows(2).enumerate() {
            for entry in ends[0] as usize..ends[1] as usize {
                let row = indices
                    .get(entry)
                    .map(|&row| row as usize)
                    .filter(|&row| row < rows);
                full[row.ok_or(DAMAGED)? * columns + column] = *values.get(entry).ok_or(DAMAGED)?;
            }
        }
        Ok(Matrix::new(rows, columns, full).into())
    }

    fn fields(&mut self, mut rest: &[u8], depth: usize) -> Parsed<Struct> {
        let width = *self.numbers(&mut rest)?.first().ok_or(DAMAGED)? as usize;
        let names = self.element(&mut rest)?.1;
        let mut own = Struct::default();
        for field in names.chunks(width.max(1)) {
            let element = self.element(&mut rest)?;
            own.fields
                .insert(name(field), self.array(element, depth + 1)?.1);
        }
        Ok(own)
    }
}

fn name(padded: &[u8]) -> String {
    crate::text::printable(&String::from_utf8_lossy(
        padded.split(|&byte| byte == 0).next().unwrap_or_default(),
    ))
}
