//! The real arrays, texts and structures of a MAT-file of level 5, which MATLAB's `-v6` and `-v7` write.
//!
//! It is a header and then elements, each with its type and length. Every length is checked against the bytes that are
//! there, and a compressed element expands no further than the limit on a file's size.
//!
//! No crate serves: `matfile` 0.5 reads no structures, texts or cells, which mode files need, and `matrw` 0.1 panics on
//! a damaged compressed element. Both expand one without limit.

use std::io::Read;

use flate2::read::ZlibDecoder;

use super::grid::{check_bytes, check_cells};
use super::matlab_values::{Array, Variable};
use crate::error::{bail, ensure};
use crate::{Error, Result, limits, runtime};

const HEADER: usize = 128;
const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;
/// The classes of array from double to 64-bit integer, and the flag of a complex one.
const NUMERIC: std::ops::RangeInclusive<u32> = 6..=15;
const COMPLEX: u32 = 0x800;

/// Whether it is a MAT-file of any level, or what Octave's `save` writes.
pub(super) fn is_mat_file(bytes: &[u8]) -> bool {
    let starts = [&b"MATLAB 5.0 MAT"[..], b"MATLAB 7.3 MAT", b"# Created by Octave", b"Octave-1-", b"\x89HDF"];
    // Level 4 has no signature, only five words: a type, rows, columns, a flag for complex, and the name's length.
    let is_level_4 = matches!(
        bytes,
        [0..=52, 0, 0, 0, _, _, _, _, _, _, _, _, 0 | 1, 0, 0, 0, 2..=64, 0, 0, 0, b'A'..=b'z', ..]
            | [0, 0, 3 | 4, _, _, _, _, _, _, _, _, _, 0, 0, 0, 0 | 1, 0, 0, 0, 2..=64, b'A'..=b'z', ..]
    );
    is_level_4 || starts.iter().any(|start| bytes.starts_with(start))
}

/// The variables so far, and how many numbers and letters they hold.
#[derive(Default)]
struct Found {
    all: Vec<(String, Variable)>,
    cells: usize,
}

impl Found {
    fn count(&mut self, cells: usize) -> Result<()> {
        self.cells += cells;
        check_cells(self.cells)
    }
}

fn damaged() -> Error {
    Error::new("the MATLAB file is damaged or cut off; get it again")
}

#[derive(Clone, Copy)]
struct Elements<'a> {
    rest: &'a [u8],
    is_big_endian: bool,
}

impl<'a> Elements<'a> {
    fn integer(&self, bytes: &[u8]) -> u64 {
        let shift = |value: u64, byte: &u8| value << 8 | u64::from(*byte);
        if self.is_big_endian { bytes.iter().fold(0, shift) } else { bytes.iter().rev().fold(0, shift) }
    }

    fn take(&mut self, length: usize) -> Result<&'a [u8]> {
        self.rest.split_off(..length).ok_or_else(damaged)
    }

    fn word(&mut self) -> Result<u32> {
        self.take(4).map(|bytes| self.integer(bytes) as u32)
    }

    /// The next element's type and content. One of up to four bytes has its length beside its type.
    fn element(&mut self) -> Result<(u32, Self)> {
        let tag = self.word()?;
        let (kind, is_small) = (tag & 0xffff, tag > 0xffff);
        let length = if is_small { tag >> 16 } else { self.word()? } as usize;
        let content = Self { rest: self.take(length)?, ..*self };
        let padded = if kind == COMPRESSED { length } else { length.next_multiple_of(if is_small { 4 } else { 8 }) };
        self.take((padded - length).min(self.rest.len()))?;
        Ok((kind, content))
    }

    /// The next element's numbers. They may be stored in a narrower type than their array's.
    fn numbers(&mut self) -> Result<Vec<f64>> {
        let (kind, content) = self.element()?;
        let (width, value): (usize, fn(u64) -> f64) = match kind {
            1 => (1, |bits| f64::from(bits as i8)),
            2 | 16 => (1, |bits| bits as f64),
            3 => (2, |bits| f64::from(bits as i16)),
            4 | 17 => (2, |bits| bits as f64),
            5 => (4, |bits| f64::from(bits as i32)),
            6 => (4, |bits| bits as f64),
            7 => (4, |bits| f64::from(f32::from_bits(bits as u32))),
            9 => (8, f64::from_bits),
            12 => (8, |bits| bits as i64 as f64),
            13 => (8, |bits| bits as f64),
            _ => return Err(damaged()),
        };
        check_cells(content.rest.len() / width)?;
        Ok(content.rest.chunks_exact(width).map(|bytes| value(self.integer(bytes))).collect())
    }

    /// The name in a matrix element, and its array if that is a real matrix.
    fn array(mut self) -> Result<(String, Option<Array>)> {
        let (flags, shape) = (self.element()?.1.word()?, self.element()?.1);
        let name = |element: Self| String::from_utf8_lossy(&element.rest[..element.rest.len().min(200)]).into_owned();
        // An object, such as a table, has its name where others have their shape.
        if flags & 0xff > *NUMERIC.end() {
            return Ok((name(shape), None));
        }
        let name = name(self.element()?.1);
        if !NUMERIC.contains(&(flags & 0xff)) || flags & COMPLEX != 0 || shape.rest.len() != 8 {
            return Ok((name, None));
        }
        let ((rows, columns), values) = (shape.rest.split_at(4), self.numbers()?);
        let rows = self.integer(rows);
        if rows * self.integer(columns) != values.len() as u64 {
            return Err(damaged());
        }
        Ok((name, Some(Array { rows: rows as usize, values })))
    }

    /// Adds the variable in a matrix element, under `field` if it is part of another. A structure adds its fields.
    fn add_to(mut self, found: &mut Found, field: Option<String>, depth: usize) -> Result<()> {
        ensure!(found.all.len() < 100 * limits::FILE_ARRAYS, "it holds too many variables and fields");
        let (name, array) = if self.rest.is_empty() { (String::new(), None) } else { self.array()? };
        let name = field.unwrap_or(name);
        if let Some(array) = array {
            found.count(array.values.len())?;
            found.all.push((name, Variable::Numbers(array)));
            return Ok(());
        }
        let class =
            if self.rest.is_empty() || depth > 8 || name.len() > 200 { 0 } else { self.element()?.1.word()? & 0xff };
        let shape = if matches!(class, 1 | 2 | 4) { self.numbers()? } else { Vec::new() };
        let variable = match (class, &shape[..], self.element().is_ok()) {
            (1, _, true) => {
                let first = found.all.len();
                while !self.rest.is_empty() {
                    self.element()?.1.add_to(found, None, depth + 1)?;
                }
                let text = |(_, cell)| if let Variable::Texts(texts) = cell { Some(texts.concat()) } else { None };
                found.all.drain(first..).map(text).collect::<Option<_>>().map_or(Variable::Other, Variable::Texts)
            }
            (2, [1.0, 1.0], true) => {
                let width = self.numbers()?.first().map_or(1, |width| *width as usize).clamp(1, 256);
                for field in self.element()?.1.rest.chunks(width).map(String::from_utf8_lossy) {
                    let field = format!("{name}.{}", field.trim_end_matches('\0'));
                    self.element()?.1.add_to(found, Some(field), depth + 1)?;
                }
                return Ok(());
            }
            (4, &[rows, _], true) if (1.0..=1e5).contains(&rows) => {
                let (codes, rows) = (self.numbers().unwrap_or_default(), rows as usize);
                found.count(codes.len())?;
                let letters =
                    |row: usize| codes.iter().skip(row).step_by(rows).filter_map(|code| char::from_u32(*code as u32));
                Variable::Texts(
                    (0..rows.min(codes.len())).map(|row| letters(row).collect::<String>().trim_end().into()).collect(),
                )
            }
            _ => Variable::Other,
        };
        found.all.push((name, variable));
        Ok(())
    }
}

/// A file's variables. A structure's field is called `name.field`.
pub(super) fn variables(bytes: &[u8]) -> Result<Vec<(String, Variable)>> {
    if !bytes.starts_with(b"MATLAB 5") {
        bail!("it is in the format of MATLAB 4 or 7.3 (HDF5), or of Octave; save it again with `save -v7`");
    }
    let (header, rest) = bytes.split_at_checked(HEADER).ok_or_else(damaged)?;
    let mut file = Elements { rest, is_big_endian: header.ends_with(b"MI") };
    let (mut found, mut expanded) = (Found::default(), 0);
    while !file.rest.is_empty() {
        runtime::check_interrupt()?;
        let ((mut kind, mut content), mut buffer) = (file.element()?, Vec::new());
        if kind == COMPRESSED {
            let mut decoder = ZlibDecoder::new(content.rest).take(limits::FILE_BYTES as u64 + 1 - expanded);
            expanded += decoder.read_to_end(&mut buffer).map_err(|_| damaged())? as u64;
            check_bytes(expanded, "it expands to")?;
            (kind, content) = Elements { rest: &buffer, ..file }.element()?;
        }
        if kind != MATRIX {
            return Err(damaged());
        }
        content.add_to(&mut found, None, 0)?;
    }
    // The data behind a file's objects come last, as an array with no name.
    found.all.retain(|variable| !variable.0.is_empty());
    Ok(found.all)
}
