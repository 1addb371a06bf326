//! A fit's coefficients and residuals, for use in further calculations.

use super::Fit;
use crate::Result;
use crate::data::Frame;
use crate::error::{Context, ensure};

/// The coefficients of one equation.
pub(crate) struct Coefficients {
    /// The variable, or the level of a quantile regression.
    pub(crate) equation: String,
    pub(crate) terms: Vec<(String, f64)>,
}

impl Fit {
    /// The estimates that the summary lists by term, without their standard errors.
    pub(crate) fn coefficients(&self) -> Result<Vec<Coefficients>> {
        let table = self.summary()?;
        ensure!(
            table.columns.first().is_some_and(|first| first == "term"),
            "{} is not a regression, so it has no coefficients; `summary` shows its estimates",
            self.model.name()
        );
        let is_spread = |position: usize| {
            let before = &table.columns[position - 1];
            ["se", "sd", "standard_error"]
                .iter()
                .any(|kind| [format!("{kind}({before})"), kind.to_string()].contains(&table.columns[position]))
        };
        let equation = |position: usize| Coefficients {
            equation: table.columns[position].clone(),
            terms: table
                .rows
                .iter()
                .filter_map(|row| Some((row[0].text()?.to_owned(), row[position].number()?)))
                .collect(),
        };
        let equations = (1..table.columns.len()).filter(|&position| !is_spread(position)).map(equation);
        Ok(equations.filter(|equation| !equation.terms.is_empty()).collect())
    }

    /// Each variable less its one-step fitted value, on the rows of the estimation.
    pub(crate) fn residuals(&self) -> Result<Frame> {
        self.fitted.residuals().context(|| self.model.name())
    }
}
