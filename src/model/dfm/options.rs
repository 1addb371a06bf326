//! What can be chosen about a dynamic factor model.

use std::str::FromStr;

use crate::error::ensure;
use crate::{Error, Result};

/// The dynamics of each variable's own error.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum DfmErrors {
    /// An AR(1) at the highest frequency.
    #[default]
    Ar1,
    /// None.
    White,
}

impl FromStr for DfmErrors {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text {
            "ar1" => Ok(Self::Ar1),
            "white" => Ok(Self::White),
            _ => Err(Error::unknown("kind of errors", text, ["ar1", "white"])),
        }
    }
}

/// The options of [`Model::dfm`](crate::model::Model::dfm). Start from the default and set the fields you need.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct DfmOptions {
    /// The factors that load on every variable; 1 by default.
    pub factors: usize,
    /// Further factors, each with its name and the only variables that it loads on.
    pub blocks: Vec<(String, Vec<String>)>,
    /// AR(1) by default.
    pub errors: DfmErrors,
    /// The lower-frequency variables that are averages over their period, not growth rates.
    pub averages: Vec<String>,
    /// Runs exactly this many EM iterations. By default it runs until the likelihood settles.
    pub iterations: Option<usize>,
    /// Whether EM moves the loadings from their principal-component start. By default it does only under white errors.
    pub free_loadings: Option<bool>,
    /// Whether outliers are clipped and turbulent periods get larger variances; true by default.
    pub robust: bool,
    /// A backtest estimates at every n-th origin, and only filters at those between; 1 by default.
    pub every: usize,
}

impl Default for DfmOptions {
    fn default() -> Self {
        let (blocks, errors, averages) = Default::default();
        Self { factors: 1, blocks, errors, averages, iterations: None, free_loadings: None, robust: true, every: 1 }
    }
}

impl DfmOptions {
    pub(super) fn check(&self, variables: &[String], lags: usize) -> Result<()> {
        let factors = self.factors.saturating_add(self.blocks.len());
        ensure!((1..=12).contains(&lags), "the factors take 1 to 12 lags, not {lags}");
        ensure!((1..=20).contains(&factors), "a DFM takes 1 to 20 factors, blocks included, not {factors}");
        ensure!(
            factors < variables.len(),
            "a DFM needs more variables than factors, and has {} for {factors}",
            variables.len()
        );
        ensure!(self.iterations.is_none_or(|count| count <= 100_000), "`iterations` can be at most 100000");
        ensure!(self.every >= 1, "`every` must be at least 1");
        for (name, members) in &self.blocks {
            ensure!(members.iter().any(|member| *member != members[0]), "the block `{name}` needs two variables");
        }
        let members = || self.blocks.iter().flat_map(|(_, members)| members);
        if let Some(unknown) = members().chain(&self.averages).find(|name| !variables.contains(name)) {
            return Err(Error::unknown("variable", unknown, variables));
        }
        for name in variables.iter().filter(|_| self.factors == 0) {
            ensure!(members().any(|member| member == name), "with `factors: 0`, `{name}` must be in a block");
        }
        Ok(())
    }

    /// What the options add to a model's name.
    pub(super) fn description(&self) -> String {
        let block = |(name, members): &(String, Vec<String>)| format!(" {name}({})", members.join(", "));
        let parts = [
            (self.factors != 1).then(|| format!(" {} factors", self.factors)),
            Some(self.blocks.iter().map(block).collect()),
            (self.errors == DfmErrors::White).then(|| " white".to_owned()),
            (!self.averages.is_empty()).then(|| format!(" averages({})", self.averages.join(", "))),
            self.iterations.map(|count| format!(" {count} iterations")),
            self.free_loadings.map(|free| if free { " free loadings" } else { " fixed loadings" }.to_owned()),
            (!self.robust).then(|| " not robust".to_owned()),
            (self.every > 1).then(|| format!(" every {}", self.every)),
        ];
        parts.into_iter().flatten().collect()
    }
}
