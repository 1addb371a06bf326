//! Costly fits kept on disk, so that a run can resume, grow by a quarter, or be shared out among processes.

use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};

use sha2::{Digest, Sha256};

use crate::{Error, Result, numeric};

/// One of `count` equal shares of the costly fits. Shares 0 and `count` are the same, so either numbering works.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Shard {
    pub(crate) index: usize,
    pub(crate) count: usize,
}

/// A cache folder, and what this process has done with it.
#[derive(Debug)]
pub(crate) struct Cache {
    pub(super) folder: PathBuf,
    /// A hash of the running program, so that no other build's results are taken for its own.
    pub(super) build: String,
    pub(crate) shard: Option<Shard>,
    /// Costly jobs seen so far in all backtests, which every shard counts alike.
    jobs: AtomicUsize,
    pub(crate) computed: AtomicUsize,
    pub(crate) found: AtomicUsize,
    pub(crate) left_to_others: AtomicUsize,
}

impl Cache {
    pub(crate) fn open(folder: PathBuf, shard: Option<Shard>) -> Result<Self> {
        let writable = std::fs::create_dir_all(&folder).and_then(|()| tempfile::tempfile_in(&folder));
        writable.map_err(|cause| Error::new(format!("cannot use {} as a cache: {cause}", folder.display())))?;
        let program = std::env::current_exe().and_then(std::fs::read);
        let program =
            program.map_err(|cause| Error::new(format!("cannot read the program to key its cache: {cause}")))?;
        let build = numeric::hex(&Sha256::digest(program));
        let zero = AtomicUsize::default;
        Ok(Self { folder, build, shard, jobs: zero(), computed: zero(), found: zero(), left_to_others: zero() })
    }

    /// Whether the next costly job falls to this process. Jobs are dealt out in turn.
    pub(super) fn takes_next(&self) -> bool {
        let position = self.jobs.fetch_add(1, Ordering::Relaxed) + 1;
        self.shard.is_none_or(|shard| position % shard.count == shard.index % shard.count)
    }

    pub(super) fn path(&self, key: &str) -> PathBuf {
        self.folder.join(&key[..2]).join(format!("{}.fit", &key[2..]))
    }
}
