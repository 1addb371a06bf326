//! What a verb does to the meaning of variables, and so to their history and outcomes.

use crate::Result;
use crate::data::{Frame, Frequency, Series};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Change {
    /// A sum of one variable's values with these weights, latest first.
    Moving {
        variable: String,
        weights: Vec<f64>,
    },
    Affine {
        variable: String,
        shift: f64,
        scale: f64,
    },
    Exp {
        variable: String,
    },
    /// Every variable's mean over each calendar year.
    Annual,
}

impl Change {
    /// What the series with this name becomes.
    pub(crate) fn apply(&self, name: &str, series: &Series) -> Result<Series> {
        let changed = match self {
            Self::Moving { variable, weights } if variable == name => {
                let first = weights[0];
                let mut sum = series.map("a moving sum", move |value| first * value)?;
                for (lag, &weight) in weights.iter().enumerate().skip(1).filter(|term| *term.1 != 0.0) {
                    sum = sum.zip(&series.lag(lag)?, "a moving sum", move |sum, value| sum + weight * value)?;
                }
                sum
            }
            &Self::Affine { ref variable, shift, scale } if variable == name => {
                series.map("arithmetic", move |value| shift + scale * value)?
            }
            Self::Exp { variable } if variable == name => series.map("`exp`", f64::exp)?,
            Self::Annual => series.at_frequency(Frequency::Annual)?,
            _ => return Ok(series.clone()),
        };
        Ok(changed.named(name))
    }

    pub(super) fn apply_to_frame(&self, data: &Frame) -> Result<Frame> {
        data.try_map(|series| self.apply(series.name().unwrap_or_default(), series))
    }
}
