//! Saving a Backtest and loading it again exactly: a header with a version and a checksum, then the record.

mod dates;
mod layout;
mod pack;
#[cfg(test)]
mod tests;
mod unpack;

use std::io::Read;
use std::path::Path;

use sha2::{Digest, Sha256};

use super::Backtest;
use crate::error::{Context, ensure};
use crate::{Error, Result, limits, runtime};

const MAGIC: &[u8; 16] = b"fancast backtest";
const VERSION: u32 = 2;
/// The magic, the version, the record's length and its SHA-256.
const HEADER: usize = 16 + 4 + 8 + 32;

fn check_length(length: u64) -> Result<()> {
    ensure!(
        length <= limits::BACKTEST_BYTES,
        "a saved backtest holds at most {} GB, and this one needs {length} bytes; save it in parts, with `select`",
        limits::BACKTEST_BYTES / 1_000_000_000
    );
    Ok(())
}

/// Puts the header before a record.
fn sealed(record: &(layout::Record, layout::Additions)) -> Result<Vec<u8>> {
    let mut bytes = postcard::to_extend(record, vec![0; HEADER]).map_err(|cause| Error::new(cause.to_string()))?;
    let (header, body) = bytes.split_at_mut(HEADER);
    check_length(body.len() as u64)?;
    let parts: [&[u8]; 4] =
        [MAGIC, &VERSION.to_le_bytes(), &(body.len() as u64).to_le_bytes(), &Sha256::digest(&*body)];
    header.copy_from_slice(&parts.concat());
    Ok(bytes)
}

impl Backtest {
    /// Writes every forecast, outcome and weight, whole or not at all, for [`Backtest::load`].
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        runtime::write_whole(path.as_ref(), &sealed(&pack::record(self)?)?)
    }

    /// Reads what [`Backtest::save`] wrote, in this or any earlier release.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        std::fs::File::open(path).map_err(unreadable).and_then(Self::read).context(|| path.display())
    }

    fn read(mut source: impl Read) -> Result<Self> {
        let mut header = Vec::new();
        source.by_ref().take(HEADER as u64).read_to_end(&mut header).map_err(unreadable)?;
        ensure!(
            header.starts_with(MAGIC) || (!header.is_empty() && MAGIC.starts_with(&header)),
            "it is not a saved backtest; one is written by `record.save(\"name.fancast\")`, and a table of forecasts \
             is read with `read_forecasts`"
        );
        ensure!(header.len() == HEADER, "it is damaged: it is cut off within its header");
        let number = |bytes: &[u8]| bytes.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte));
        let (version, length) = (number(&header[16..20]), number(&header[20..28]));
        ensure!(
            version <= u64::from(VERSION),
            "it has format version {version} and this fancast reads up to version {VERSION}: it comes from a newer \
             release, or is damaged"
        );
        ensure!(version > 0 && length <= limits::BACKTEST_BYTES, "it is damaged: its header makes no sense");
        let mut body = Vec::new();
        source.take(length + 1).read_to_end(&mut body).map_err(unreadable)?;
        ensure!(body.len() as u64 >= length, "it is damaged: it is cut off after {} of {length} bytes", body.len());
        ensure!(Sha256::digest(&body)[..] == header[28..], "it is damaged: its contents do not match their checksum");
        let stored = match version {
            1 => postcard::from_bytes(&body).map(|record| (record, layout::Additions::default())),
            _ => postcard::from_bytes(&body),
        };
        drop(body);
        let stored = stored.map_err(|cause| Error::new(cause.to_string()));
        stored.and_then(|(record, additions)| unpack::record(record, additions)).context(|| "it is damaged")
    }
}

fn unreadable(cause: std::io::Error) -> Error {
    Error::new(format!("cannot read it: {cause}"))
}
