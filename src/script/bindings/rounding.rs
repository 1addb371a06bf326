//! The option that asks for the PITs of rounded outcomes.

use rhai::Dynamic;

use crate::Result;
use crate::backtest::Backtest;
use crate::error::bail;
use crate::script::convert::number;
use crate::script::options::options;

options! {
    pub(super) struct Rounded {
        /// the step to which the outcomes were rounded, or true to find it. Each PIT is drawn within its outcome's step
        rounded: Option<Dynamic>,
    }
}

impl Rounded {
    pub(super) fn step(&self, record: &Backtest) -> Result<Option<f64>> {
        let Some(given) = &self.rounded else { return Ok(None) };
        match (given.as_bool(), number(given)) {
            (Ok(true), _) => record.rounding_step(),
            (Ok(false), _) => Ok(None),
            (_, Some(step)) => Ok(Some(step)),
            _ => bail!("the option `rounded` is true or a step, such as 0.1"),
        }
    }
}
