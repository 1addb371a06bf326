//! Reads a Dynare `.mod` file, as it stands at its first solution and at its first `estimation`.

mod blocks;
mod commands;
mod estimated;
mod expression;
mod external;
mod finish;
mod flow;
mod matlab;
mod scripts;
mod settings;
mod solution;
mod statement;
mod workspace;

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use super::calibration::{Calibration, Noise};
use super::estimated::Estimated;
use super::graph::{Graph, Id};
use super::macros::{self, Expanded};
use super::program::{Inputs, Program};
use super::scanner::{Scanner, Token};
use crate::error::{bail, ensure};
use crate::{Error, Result, runtime};

/// Variables, shocks or estimated parameters in one model, counting the hidden variables for long leads and lags.
pub(super) const SIZE: usize = 2_000;

/// What a name was declared as.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Symbol {
    Variable(usize),
    Shock(usize),
    Parameter(usize),
}

pub(super) struct Equation {
    /// The left side less the right.
    pub(super) residual: Id,
    /// Its line, and its name if it has one.
    pub(super) label: String,
}

/// A `steady_state_model` block, with its temporaries substituted out.
#[derive(Debug)]
pub(super) struct ClosedForm {
    pub(super) targets: Vec<Symbol>,
    pub(super) program: Program,
}

/// What the filter knows of the state before the first period.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Start {
    #[default]
    Stationary,
    /// `lik_init=2`: each variable has this variance.
    Wide(f64),
    /// Nothing of the unit roots; the rest is stationary.
    Diffuse,
}

/// The values in force at some point of the file.
#[derive(Clone)]
pub(super) struct Snapshot {
    pub(super) calibration: Calibration,
    unassigned: HashMap<usize, Error>,
    pub(super) initial: Vec<f64>,
    pub(super) exogenous: Vec<f64>,
}

/// Finds the steady state of the equations read so far.
pub(super) type SteadyState = fn(&mut ModelFile, &Snapshot) -> Result<Vec<f64>>;

/// All that a file says but its equations.
#[derive(Debug, Default)]
pub(super) struct Declarations {
    /// The path, for messages.
    pub(super) path: String,
    /// A hash of the text, included files and all.
    pub(super) digest: String,
    pub(super) symbols: HashMap<String, Symbol>,
    pub(super) variables: Vec<String>,
    pub(super) shocks: Vec<String>,
    pub(super) parameters: Vec<String>,
    pub(super) calibration: Calibration,
    /// The values at `estimation`, where a `stoch_simul` comes before it.
    pub(super) at_estimation: Option<Calibration>,
    /// Why the file's likelihood cannot be followed, though its solution can.
    pub(super) fault: Option<Error>,
    pub(super) start: Start,
    /// `qz_criterium`
    pub(super) stable: Option<f64>,
    /// From the parameters to the slope of each observed series.
    pub(super) trends: Option<Program>,
    /// The `initval` of each variable and each shock.
    pub(super) initial: Vec<f64>,
    pub(super) exogenous: Vec<f64>,
    pub(super) closed_form: Option<ClosedForm>,
    pub(super) predetermined: HashSet<usize>,
    pub(super) observed: Vec<usize>,
    pub(super) estimated: Vec<Estimated>,
    /// Whether the first solution has the option `loglinear`.
    pub(super) in_logs: bool,
    /// The options `logdata`, `prefilter`, `presample` and `nocheck`.
    pub(super) data_in_logs: bool,
    pub(super) demean: bool,
    pub(super) presample: usize,
    pub(super) unchecked: bool,
    /// Why a parameter's last assignment gave it no value. That matters only if something uses it.
    pub(super) unassigned: HashMap<usize, Error>,
}

#[derive(Default)]
pub(super) struct ModelFile {
    pub(super) declared: Declarations,
    pub(super) graph: Graph,
    /// The equations that hold from period to period, and those that hold in the steady state.
    pub(super) dynamic: Vec<Equation>,
    pub(super) steady: Vec<Equation>,
}

/// How far the file has got. Once it has estimated the model, nothing changes.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Stage {
    Building,
    Simulated,
    Estimated,
}

struct Reader<'a> {
    source: &'a Expanded,
    path: &'a Path,
    scanner: Scanner<'a>,
    file: ModelFile,
    stage: Stage,
    /// `#` variables.
    locals: HashMap<&'a str, Id>,
    /// What `steady_state_model` has assigned so far.
    assigned: HashMap<&'a str, Id>,
    matlab: workspace::Workspace,
    /// The options in force that are followed.
    settings: HashMap<String, f64>,
    mode_file: Option<String>,
    prior_tail: Option<f64>,
    /// Each variable in `observation_trends`, with its slope.
    trends: HashMap<usize, Id>,
    /// The values at a `stoch_simul` that came first.
    simulated: Option<Snapshot>,
    last_commands: HashMap<&'a str, usize>,
    /// Whether an `estimation` may be still to come.
    estimates_later: bool,
    /// Where MATLAB looks for files: its own folder, unless a `cd` has lost it, and those from `addpath`.
    folder: Option<PathBuf>,
    added_folders: Vec<PathBuf>,
    /// What would make an `estimation` wrong, and a `load` that would make any solution wrong.
    fault: Option<Error>,
    loaded_model: Option<Error>,
    /// The values at the last `steady`, and the variables' levels that have been set or found since.
    last_steady: Option<Result<Snapshot>>,
    levels: HashMap<usize, f64>,
    find_steady_state: SteadyState,
    /// Whether any value came from another file.
    reads_files: bool,
    notes: Vec<String>,
}

impl ModelFile {
    /// Reads the text of the file at `path`. What was passed over is reported in one warning.
    pub(super) fn parse(
        text: &str,
        path: &Path,
        values: &[(String, String)],
        find_steady_state: SteadyState,
    ) -> Result<Self> {
        let source = macros::expand(text, path, values)?;
        let mut reader = Reader {
            source: &source,
            path,
            scanner: Scanner::new(&source.text),
            file: Self::default(),
            stage: Stage::Building,
            locals: HashMap::new(),
            assigned: HashMap::new(),
            matlab: workspace::Workspace::default(),
            settings: HashMap::new(),
            mode_file: None,
            prior_tail: None,
            trends: HashMap::new(),
            simulated: None,
            last_commands: solution::last_commands(&source.text),
            estimates_later: true,
            folder: Some(path.parent().unwrap_or(path).to_owned()),
            added_folders: Vec::new(),
            fault: None,
            loaded_model: None,
            last_steady: None,
            levels: HashMap::new(),
            find_steady_state,
            reads_files: false,
            notes: Vec::new(),
        };
        while reader.scanner.peek() != Token::End {
            runtime::check_interrupt()?;
            reader.statement().map_err(|error| error.context(source.place(reader.scanner.last_offset())))?;
        }
        reader.finish().map_err(|error| error.context(path.display()))?;
        if !reader.notes.is_empty() {
            runtime::warn(format!("{}: {}", path.display(), reader.notes.join("; ")));
        }
        let mut file = reader.file;
        file.declared.path = path.display().to_string();
        let Declarations {
            calibration, at_estimation, initial, exogenous, estimated, start, presample, stable, ..
        } = &file.declared;
        let loaded = reader.reads_files.then(|| {
            format!("{:?}", (calibration, at_estimation, initial, exogenous, estimated, start, presample, stable))
        });
        file.declared.digest =
            crate::numeric::hex(&Sha256::digest(source.text.clone() + loaded.unwrap_or_default().as_str()));
        Ok(file)
    }
}

impl Declarations {
    pub(super) fn variable(&self, name: &str) -> Result<usize> {
        match self.symbols.get(name) {
            Some(Symbol::Variable(i)) => Ok(*i),
            Some(_) => bail!("`{name}` is not an endogenous variable"),
            None => Err(Error::unknown("variable", name, &self.variables)),
        }
    }

    /// Whether a variable stands for an `EXPECTATION`, and so is a deviation that the file does not name.
    pub(super) fn is_hidden(&self, variable: usize) -> bool {
        self.variables[variable].starts_with("EXPECTATION ")
    }

    /// A shock, or the measurement error of a variable.
    pub(super) fn noise(&self, name: &str) -> Result<Noise> {
        match self.symbols.get(name) {
            Some(Symbol::Shock(i)) => Ok(Noise::Shock(*i)),
            Some(Symbol::Variable(i)) => Ok(Noise::Error(*i)),
            Some(Symbol::Parameter(_)) => bail!("`{name}` is a parameter, not a shock"),
            None => Err(Error::unknown("shock", name, &self.shocks)),
        }
    }

    /// Two sources that may be correlated, in increasing order.
    pub(super) fn pair(&self, first: &str, second: &str) -> Result<(Noise, Noise)> {
        let (a, b) = (self.noise(first)?, self.noise(second)?);
        ensure!(
            a != b && matches!(a, Noise::Shock(_)) == matches!(b, Noise::Shock(_)),
            "`{first}` and `{second}` must be two different shocks, or two different observed variables"
        );
        Ok((a.min(b), a.max(b)))
    }
}

impl ClosedForm {
    /// Overwrites the parameters and variables that the block assigns.
    pub(super) fn apply(&self, parameters: &mut [f64], variables: &mut [f64], shocks: &[f64]) {
        for (target, value) in self.targets.iter().zip(self.program.run(parameters, variables, shocks)) {
            match *target {
                Symbol::Parameter(i) => parameters[i] = value,
                Symbol::Variable(i) => variables[i] = value,
                Symbol::Shock(_) => {}
            }
        }
    }

    /// Turns derivatives for what the block leaves into derivatives for what it is given.
    pub(super) fn pull(&self, given: &Inputs, shocks: &[f64], sums: &mut Inputs) {
        let weight = |target: &Symbol| match *target {
            Symbol::Parameter(i) => std::mem::take(&mut sums.parameters[i]),
            Symbol::Variable(i) => std::mem::take(&mut sums.variables[i]),
            Symbol::Shock(_) => 0.0,
        };
        let weights: Vec<f64> = self.targets.iter().map(weight).collect();
        self.program.pull(given, shocks, &weights, sums);
    }
}

impl Reader<'_> {
    fn note(&mut self, note: impl Into<String>) {
        let note = note.into();
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }
}
