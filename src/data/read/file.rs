//! From a path to the grids of its sheets.

use std::io::Read;
use std::path::Path;

use super::grid::{self, Grid};
use super::{ReadOptions, mat_file, matlab, text, workbook};
use crate::error::ensure;
use crate::{Error, Result, limits};

pub(super) fn bytes(path: &Path) -> Result<Vec<u8>> {
    let unreadable = |cause: std::io::Error| Error::new(format!("cannot read it: {cause}"));
    ensure!(!path.is_dir(), "it is a folder; name a file in it");
    let file = std::fs::File::open(path).map_err(unreadable)?;
    let length = file.metadata().map_err(unreadable)?.len();
    grid::check_bytes(length, "it holds")?;
    // A pipe declares no length.
    let mut bytes = Vec::with_capacity(length as usize + 1);
    file.take(limits::FILE_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    grid::check_bytes(bytes.len() as u64, "it holds")?;
    Ok(bytes)
}

pub(super) fn grids(bytes: &[u8], options: &ReadOptions) -> Result<Vec<Grid>> {
    ensure!(!bytes.starts_with(b"\x1f\x8b"), "it is compressed with gzip; unpack it first");
    if workbook::is_workbook(bytes) {
        return workbook::grids(bytes, options);
    }
    let is_matlab = mat_file::is_mat_file(bytes);
    let kind = if is_matlab { "MATLAB" } else { "text" };
    ensure!(options.sheet.is_none(), "it is a {kind} file, which has no sheets; leave out the option `sheet`");
    Ok(vec![if is_matlab {
        matlab::table(&mat_file::variables(bytes)?, options)?
    } else {
        text::grid(bytes, options)?
    }])
}
