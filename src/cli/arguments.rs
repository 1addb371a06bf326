//! The command line's grammar.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use clap::{Parser, Subcommand};

use crate::Result;
use crate::backtest::{Cache, Shard};
use crate::error::ensure;
use crate::numeric::random::DEFAULT_SEED;
use crate::script::Setup;

/// Density forecasting: estimate models, backtest them, pool their densities, test them and draw fan charts.
///
/// With no arguments it opens a prompt, where help() gives a start.
#[derive(Parser)]
#[command(name = "fancast", version)]
pub(super) struct Arguments {
    #[command(subcommand)]
    pub(super) command: Option<Command>,

    /// Run one snippet, and print its last value
    #[arg(short = 'e', value_name = "CODE", allow_hyphen_values = true)]
    pub(super) code: Option<String>,

    /// The seed of every random stream
    #[arg(long, global = true, value_name = "N", default_value_t = DEFAULT_SEED)]
    seed: u64,

    /// How many threads to use; results do not depend on it [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub(super) threads: Option<u16>,

    /// The folder that files are saved under [default: the working directory]
    #[arg(long, global = true, value_name = "DIR")]
    out: Option<PathBuf>,

    /// Show no progress bars; warnings still appear
    #[arg(long, global = true)]
    pub(super) quiet: bool,

    /// Keep backtests' costly fits in this folder, and reuse those already there
    #[arg(long, global = true, value_name = "DIR")]
    cache: Option<PathBuf>,

    /// Compute only this share of the costly fits into the cache, printing and saving nothing;
    /// `slurm` takes the share from the job array
    #[arg(long, global = true, value_name = "I/N", value_parser = super::shard::parse)]
    shard: Option<Shard>,
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Forecast a column of a data file with the recommended ensemble, and write a report
    Forecast(super::forecast::Request),

    /// Run a script file, or a built-in script by name
    Run {
        /// A file, or a name such as kascha_ravazzolo
        script: String,

        /// Values for the script's `arg` calls
        #[arg(value_name = "NAME=VALUE", value_parser = name_and_value)]
        values: Vec<(String, String)>,

        /// Stay at the prompt afterwards, with the script's variables, even if it fails
        #[arg(short, long)]
        interactive: bool,
    },
    /// List the built-in scripts, models and datasets
    List,
    /// Write a built-in script or model to a file, to edit it
    Copy {
        /// A name from `fancast list`
        name: String,

        /// The file to write [default: its own name]
        to: Option<PathBuf>,
    },
    /// Use fancast in Jupyter notebooks
    #[command(subcommand)]
    Jupyter(Jupyter),
    /// Print the reference to every script function, in Markdown
    Reference,
    /// Print a script that makes a shell complete this program's arguments
    Completions { shell: clap_complete::Shell },
}

#[derive(Subcommand)]
pub(super) enum Jupyter {
    /// Add this program to Jupyter's kernels, with any --seed, --threads, --out, --cache and --quiet given here
    Install {
        /// Install under DIR/share/jupyter, as for a virtual environment [default: your own Jupyter folder]
        #[arg(long, value_name = "DIR")]
        prefix: Option<PathBuf>,
    },
    /// Run as a kernel; Jupyter does this itself
    Kernel {
        /// The file in which Jupyter gives the address and the key
        connection_file: PathBuf,

        /// Some front ends add their own arguments.
        #[arg(hide = true, trailing_var_arg = true, allow_hyphen_values = true)]
        ignored: Vec<String>,
    },
}

pub(super) fn name_and_value(text: &str) -> std::result::Result<(String, String), &'static str> {
    let pair = text.split_once('=').filter(|(name, _)| !name.is_empty());
    pair.map(|(name, value)| (name.to_owned(), value.to_owned())).ok_or("write a script's arguments as name=value")
}

impl Arguments {
    /// The options that a kernel is to be started with.
    pub(super) fn for_kernel(&self) -> Result<Vec<String>> {
        ensure!(self.shard.is_none(), "--shard is for scripts; a notebook would show nothing");
        let mut options = Vec::from_iter(self.quiet.then(|| "--quiet".to_owned()));
        options.extend((self.seed != DEFAULT_SEED).then(|| format!("--seed={}", self.seed)));
        options.extend(self.threads.map(|threads| format!("--threads={threads}")));
        options.extend(self.out.as_ref().map(|folder| format!("--out={}", folder.display())));
        options.extend(self.cache.as_ref().map(|folder| format!("--cache={}", folder.display())));
        Ok(options)
    }

    pub(super) fn setup(&self, values: &[(String, String)]) -> Result<Setup> {
        let mut arguments = BTreeMap::new();
        for (name, value) in values {
            ensure!(arguments.insert(name.clone(), value.clone()).is_none(), "the argument `{name}` is given twice");
        }
        let out = self.out.clone().unwrap_or_default();
        ensure!(!out.is_file(), "--out must be a folder, but {} is a file", out.display());
        ensure!(self.shard.is_none() || self.cache.is_some(), "--shard needs --cache DIR, where its fits are to go");
        let cache = self.cache.clone().map(|folder| Cache::open(folder, self.shard).map(Arc::new)).transpose()?;
        Ok(Setup { seed: self.seed, out, arguments, cache })
    }
}
