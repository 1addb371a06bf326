//! How a DSGE model is to be estimated.

use std::fmt::{self, Display};
use std::str::FromStr;

use crate::error::ensure;
use crate::{Error, Result};

/// Where the parameters of a fit come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Method {
    /// The values that the file assigns.
    None,
    Mode,
    Metropolis,
    Nuts,
}

impl Method {
    pub(super) fn samples(self) -> bool {
        matches!(self, Self::Metropolis | Self::Nuts)
    }

    /// The length of a chain, unless it is given. NUTS then goes on until its chains have mixed.
    fn iterations(self) -> usize {
        if self == Self::Nuts { 1_200 } else { 20_000 }
    }
}

const METHODS: [(&str, Method); 4] =
    [("none", Method::None), ("mode", Method::Mode), ("metropolis", Method::Metropolis), ("nuts", Method::Nuts)];

impl FromStr for Method {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let found = METHODS.iter().find(|entry| entry.0 == text);
        found.map(|entry| entry.1).ok_or_else(|| Error::unknown("way to estimate", text, METHODS.map(|entry| entry.0)))
    }
}

#[derive(Clone, Debug)]
pub(crate) struct DsgeOptions {
    pub(crate) estimate: Method,
    /// Of each chain, the burn-in included.
    pub(crate) iterations: Option<usize>,
    /// A quarter of the iterations unless given.
    pub(crate) burn_in: Option<usize>,
    pub(crate) chains: usize,
    /// One more than the number of random points from which the mode is also searched for.
    pub(crate) starts: usize,
    pub(crate) every: usize,
    /// Unless given, the file's `prefilter` decides.
    pub(crate) demean: Option<bool>,
    /// As a share of each series' sample variance.
    pub(crate) measurement_error: f64,
    /// Macro variables, each with an expression for its value.
    pub(crate) macros: Vec<(String, String)>,
}

impl Default for DsgeOptions {
    fn default() -> Self {
        Self {
            estimate: Method::Mode,
            iterations: None,
            burn_in: None,
            chains: 1,
            starts: 4,
            every: 1,
            demean: None,
            measurement_error: 0.0,
            macros: Vec::new(),
        }
    }
}

impl DsgeOptions {
    pub(super) fn iterations(&self) -> usize {
        let after_burn_in = self.burn_in.filter(|_| self.estimate == Method::Nuts).map(|it| it.saturating_add(900));
        self.iterations.or(after_burn_in).unwrap_or(self.estimate.iterations())
    }

    pub(super) fn burn_in(&self) -> usize {
        self.burn_in.unwrap_or(self.iterations() / 4)
    }

    pub(super) fn check(&self) -> Result<()> {
        let (iterations, burn_in, usual) = (self.iterations(), self.burn_in(), Self::default());
        let samples = iterations != usual.iterations() || self.burn_in.is_some() || self.chains != usual.chains;
        if samples && !self.estimate.samples() {
            crate::runtime::warn(
                "`iterations`, `burn_in` and `chains` have no effect without `estimate: \"metropolis\"` or `\"nuts\"`",
            );
        }
        ensure!(iterations <= 1_000_000_000, "`iterations` can be at most a billion");
        ensure!(
            iterations.saturating_sub(burn_in) >= 10,
            "`iterations` ({iterations}) includes `burn_in` ({burn_in}), and must exceed it by at least 10"
        );
        ensure!((1..=100).contains(&self.chains), "`chains` must be from 1 to 100, not {}", self.chains);
        ensure!((1..=1_000).contains(&self.starts), "`starts` must be from 1 to 1000, not {}", self.starts);
        ensure!(self.every >= 1, "`every` must be at least 1");
        ensure!(
            (0.0..1.0).contains(&self.measurement_error),
            "`measurement_error` is a share of each series' variance, such as 0.05; it cannot be {}",
            self.measurement_error
        );
        Ok(())
    }
}

/// The options that differ from the defaults, each after a comma.
impl Display for DsgeOptions {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let usual = Self::default();
        match self.estimate {
            Method::None => write!(out, ", not estimated")?,
            Method::Mode => {}
            Method::Metropolis => write!(out, ", metropolis")?,
            Method::Nuts => write!(out, ", nuts")?,
        }
        let is_cut = self.estimate == Method::Nuts && self.iterations.is_some();
        let counts = [
            ("iterations", self.iterations(), if is_cut { 0 } else { self.estimate.iterations() }),
            ("burn_in", self.burn_in(), self.iterations() / 4),
            ("chains", self.chains, usual.chains),
            ("starts", self.starts, usual.starts),
            ("every", self.every, usual.every),
        ];
        for (name, value, _) in counts.iter().filter(|(_, value, usual)| value != usual) {
            write!(out, ", {name} {value}")?;
        }
        self.macros.iter().try_for_each(|(name, value)| write!(out, ", {name} {value}"))?;
        if self.measurement_error > 0.0 {
            write!(out, ", measurement_error {}", self.measurement_error)?;
        }
        if self.demean == Some(true) { write!(out, ", demean") } else { Ok(()) }
    }
}
