//! Seasonal ARIMA models by exact maximum likelihood, with orders that are given or chosen.

mod choose;
mod estimate;
mod fitted;
mod history;
mod options;
mod process;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use self::fitted::{ArimaFit, Estimates, Tracker};
use self::history::History;
pub use self::options::ArimaOptions;
use super::{Criterion, Emit, Family, Fitted, Model, Modifier, Request, Run, Settings, Sweep};
use crate::Result;
use crate::data::Frame;
use crate::error::ensure;

#[derive(Clone, Debug)]
struct Arima {
    variable: [String; 1],
    options: ArimaOptions,
}

impl Model {
    /// A seasonal ARIMA model. With the default options its differences and orders are chosen from the data.
    ///
    /// ```
    /// use fancast::{data::dataset, model::{ArimaOptions, Model}};
    /// let mut options = ArimaOptions::default();
    /// (options.order, options.seasonal, options.logs) = (Some([0, 1, 1]), Some([0, 1, 1]), true);
    /// let fit = Model::arima("cpi_nsa", &options)?.fit(&dataset("us_quarterly")?, 1)?;
    /// assert!(fit.forecast(4)?.density("cpi_nsa", 4)?.mean()? > 290.0);
    /// # Ok::<(), fancast::Error>(())
    /// ```
    pub fn arima(variable: &str, options: &ArimaOptions) -> Result<Self> {
        options.check()?;
        Ok(Self::new(Arima { variable: [variable.to_owned()], options: options.clone() }))
    }
}

impl Family for Arima {
    fn name(&self) -> String {
        format!("ARIMA({}{}", self.variable[0], self.options.description())
    }

    fn variables(&self) -> &[String] {
        &self.variable
    }

    fn allows_gaps(&self) -> bool {
        true
    }

    fn accepts(&self, modifier: Modifier) -> bool {
        use Modifier::{Draws, Excluding, Predictive, Rolling, Since};
        matches!(modifier, Rolling | Since | Excluding | Predictive | Draws)
    }

    fn check(&self, settings: &Settings, _: usize) -> Result<()> {
        ensure!(
            settings.rolling.is_none() || self.options.refit_growth.is_none(),
            advice: "use the option `every`",
            "a rolling sample does not grow, so `refit_growth` does not apply"
        );
        Ok(())
    }

    fn fit(&self, request: &Request) -> Result<Arc<dyn Fitted>> {
        let history =
            History::new(&self.variable[0], self.options.logs, request.data, request.origin, request.settings)?;
        let estimates = Estimates::new(&self.variable[0], &self.options, &history, request.settings)?;
        Ok(Arc::new(ArimaFit::new(Arc::new(estimates), &history, request)?))
    }

    fn refit_every(&self) -> usize {
        self.options.every.unwrap_or(1)
    }

    fn sweeper(&self, _: &Settings, _: usize) -> Option<&dyn Sweep> {
        self.options.refit_growth.map(|_| self as &dyn Sweep)
    }
}

impl Sweep for Arima {
    /// Origins whose estimates use the same values share them, and one pass of the filter.
    fn sweep(&self, data: &Frame, settings: &Settings, _: &[usize], runs: &[Run], emit: Emit) -> Result<()> {
        let (first, last) = (runs.iter().map(|run| run.first).min(), runs.iter().map(|run| run.last).max());
        let Some((first, last)) = first.zip(last) else { return Ok(()) };
        let longest = runs.iter().map(|run| run.horizon).max().unwrap_or(1);
        let mut histories = first
            .through(last)
            .map(|origin| (origin, History::new(&self.variable[0], self.options.logs, data, origin, settings)))
            .peekable();
        let stage = |history: &Result<History>| {
            history.as_ref().ok().map(|history| self.options.estimation_length(history.values.len()))
        };
        while let Some((_, opening)) = histories.peek() {
            let current = stage(opening);
            let estimates = opening
                .clone()
                .and_then(|history| Estimates::new(&self.variable[0], &self.options, &history, settings));
            let mut shared =
                estimates.as_ref().map(|estimates| (Tracker::new(estimates), estimates.responses(longest)));
            while let Some((origin, history)) = histories.next_if(|(_, history)| stage(history) == current) {
                crate::runtime::check_interrupt()?;
                let made = history.and_then(|history| {
                    let (tracker, responses) = shared.as_mut().map_err(|error| (*error).clone())?;
                    Ok((tracker.advance(&history)?, &*responses))
                });
                for (position, run) in
                    runs.iter().enumerate().filter(|(_, run)| (run.first..=run.last).contains(&origin))
                {
                    let made = made.as_ref().map_err(Clone::clone);
                    let joint = made.and_then(|(outlook, responses)| outlook.density(responses, run.horizon));
                    emit(position, joint, &[Criterion::default()]);
                }
            }
        }
        Ok(())
    }
}
