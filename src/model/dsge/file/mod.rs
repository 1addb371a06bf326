//! Reads a Dynare `.mod` file, as it stands at its first `stoch_simul` or `estimation`.

mod blocks;
mod commands;
mod estimated;
mod expression;
mod matlab;

use std::collections::{HashMap, HashSet};
use std::path::Path;

use sha2::{Digest, Sha256};

use super::calibration::{Calibration, Noise};
use super::estimated::Estimated;
use super::graph::{Graph, Id, Program};
use super::macros::{self, Expanded};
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
    /// The `initval` of each variable and each shock.
    pub(super) initial: Vec<f64>,
    pub(super) exogenous: Vec<f64>,
    pub(super) closed_form: Option<ClosedForm>,
    pub(super) predetermined: HashSet<usize>,
    pub(super) observed: Vec<usize>,
    pub(super) estimated: Vec<Estimated>,
    /// Whether the first solution has the option `loglinear`, and whether `estimation` has.
    pub(super) in_logs: bool,
    pub(super) estimates_in_logs: bool,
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

/// How far the file has got. Once it has solved the model, values no longer change; once it has estimated, priors don't.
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
    /// Whether the file's first solution is a `stoch_simul`.
    simulates: bool,
    /// `#` variables.
    locals: HashMap<&'a str, Id>,
    /// What `steady_state_model` has assigned so far.
    assigned: HashMap<&'a str, Id>,
    matlab: matlab::Workspace<'a>,
    notes: Vec<String>,
}

impl ModelFile {
    /// Reads the text of the file at `path`. What was passed over is reported in one warning.
    pub(super) fn parse(text: &str, path: &Path) -> Result<Self> {
        let source = macros::expand(text, path)?;
        let mut reader = Reader {
            source: &source,
            path,
            scanner: Scanner::new(&source.text),
            file: Self::default(),
            stage: Stage::Building,
            simulates: false,
            locals: HashMap::new(),
            assigned: HashMap::new(),
            matlab: matlab::Workspace::default(),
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
        file.declared.digest = crate::numeric::hex(&Sha256::digest(&source.text));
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
}

impl Reader<'_> {
    fn note(&mut self, note: impl Into<String>) {
        let note = note.into();
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    /// Checks what only the whole file can show.
    fn finish(&mut self) -> Result<()> {
        let path = self.path;
        let ModelFile { declared, dynamic, steady, .. } = &mut self.file;
        ensure!(!dynamic.is_empty(), "there is no `model` block");
        let (equations, variables) = (dynamic.len(), declared.variables.len());
        ensure!(equations == variables, "the model has {equations} equations for {variables} endogenous variables");
        ensure!(steady.len() == equations, "each `[static]` equation needs a `[dynamic]` one in its place");
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let helper = path.with_file_name(format!("{stem}_steadystate.m"));
        ensure!(
            !helper.exists(),
            "its steady state is computed by {}, which only MATLAB can run; move those formulas to a \
             `steady_state_model` block, or give `initval` guesses, and remove that file",
            helper.display()
        );
        let mut borrowed = Vec::new();
        for entry in &mut declared.estimated {
            let unset = !declared.calibration.has(entry.quantity);
            entry.settle(if unset { f64::NAN } else { declared.calibration.get(entry.quantity) })?;
            if let Some(variable) = entry.measured().find(|variable| !declared.observed.contains(variable)) {
                bail!("`{}` is estimated, but `{}` is not in `varobs`", entry.name, declared.variables[variable]);
            }
            if unset && entry.stands_in(self.simulates) {
                declared.calibration.set(entry.quantity, entry.start);
                borrowed.push(entry.name.clone());
            }
        }
        if !borrowed.is_empty() && self.simulates {
            self.note(format!(
                "where the file assigns no value, as to {}, the starting value stands in",
                crate::error::list(&borrowed)
            ));
        }
        if path.with_file_name(format!("{stem}_prior_restrictions.m")).exists() {
            self.note(format!("the prior restrictions in {stem}_prior_restrictions.m need MATLAB and are not imposed"));
        }
        self.notes.extend(self.matlab.summary());
        Ok(())
    }
}
