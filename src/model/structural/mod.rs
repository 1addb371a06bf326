//! Structural models of trend, cycle and seasons, averaged over their parameters rather than estimated.
//!
//! A fixed set of models is filtered side by side, and each is weighted by its recent scores. A fit is one pass through
//! the data, and so is a whole backtest. `docs/structural.md` gives the formulas.

mod bank;
mod filter;
mod lanes;
mod outlook;
mod prior;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use self::bank::{Bank, Datum};
use self::outlook::Outlook;
use self::prior::{KINDS, Kind, Shape};
use super::{Cost, Family, Fitted, Model, Modifier, Recursion, Request, Settings, Sweep, Visit};
use crate::data::{Frame, Frequency, Period, Series};
use crate::error::{bail, ensure};
use crate::{Error, Result, Stream};

/// The fewest values from which it forecasts.
const LEAST_VALUES: usize = 5;
/// The state holds one value for each season, so the work grows with their square.
const MOST_SEASONS: usize = 60;

/// What a user may fix. The rest is averaged over.
#[derive(Clone, Debug, Default)]
pub(crate) struct StructuralOptions {
    pub(crate) log: Option<bool>,
    pub(crate) seasons: Option<usize>,
    pub(crate) kind: Option<String>,
}

#[derive(Debug)]
struct Structural {
    variable: [String; 1],
    options: StructuralOptions,
}

impl Model {
    /// Structural models of one variable, averaged.
    pub(crate) fn structural(variable: &str, options: StructuralOptions) -> Result<Self> {
        if let Some(kind) = options.kind.as_deref().filter(|&name| KINDS.iter().all(|kind| kind.name != name)) {
            return Err(Error::unknown("kind", kind, KINDS.iter().map(|kind| kind.name)));
        }
        if let Some(seasons) = options.seasons {
            ensure!(
                (1..=MOST_SEASONS).contains(&seasons),
                "`seasons` must be 1 (none) to {MOST_SEASONS}, not {seasons}"
            );
        }
        Ok(Self::new(Structural { variable: [variable.to_owned()], options }))
    }
}

/// A bank part of the way through a series.
struct Pass<'a> {
    family: &'a Structural,
    series: &'a Series,
    settings: &'a Settings,
    stream: Stream,
    /// None until the first value.
    outlook: Option<Arc<Outlook>>,
}

impl Pass<'_> {
    /// Filters up to an origin, and weighs the models there.
    fn reach(&mut self, origin: Period) -> Result<Arc<dyn Fitted>> {
        let (series, settings, name) = (self.series, self.settings, &self.family.variable[0]);
        let since = settings.since.map(|date| date.first_at(series.frequency()));
        let used = || series.observations().filter(|(date, _)| since.is_none_or(|since| *date >= since));
        if self.outlook.is_none() {
            let first = used().next().filter(|(date, _)| *date <= origin);
            let outlook = |(date, value)| {
                Outlook::new(self.family.bank(series.frequency(), value), date, settings.draws(), self.stream.clone())
            };
            self.outlook = first.map(outlook).map(Arc::new);
        }
        let Some(shared) = &mut self.outlook else { bail!(kind: TooFewRows, "`{name}` has no values up to {origin}") };
        let outlook = Arc::make_mut(shared);
        let later = (outlook.origin + 1).through(origin);
        let data: Vec<Datum> = later.map(|date| (series.at(date), !settings.excludes(date))).collect();
        outlook.bank.advance(&data)?;
        outlook.origin = origin;
        if let Some((date, value)) = outlook.bank.groups.is_empty().then(|| used().find(|pair| pair.1 <= 0.0)).flatten()
        {
            bail!(advice: "leave out `log`", "`{name}` is {value} at {date}, so it has no logarithm");
        }
        let count = outlook.bank.count;
        ensure!(
            count >= LEAST_VALUES,
            kind: TooFewRows,
            "the sample is too short: `{name}` has {count} values up to {origin}, and the model needs {LEAST_VALUES}"
        );
        outlook.bank.weigh();
        Ok(shared.clone())
    }
}

impl Structural {
    fn bank(&self, frequency: Frequency, first: f64) -> Bank {
        let StructuralOptions { log, seasons, kind } = &self.options;
        let kinds: Vec<&Kind> =
            KINDS.iter().filter(|one| kind.as_deref().is_none_or(|name| name == one.name)).collect();
        let shape = Shape { year: frequency.per_year().min(12), seasons: seasons.unwrap_or(frequency.seasons()) };
        Bank::new(&kinds, &log.map_or(vec![false, true], |log| vec![log]), shape, first)
    }

    fn pass<'a>(&'a self, data: &'a Frame, settings: &'a Settings, stream: Stream) -> Result<Pass<'a>> {
        Ok(Pass { family: self, series: data.get(&self.variable[0])?, settings, stream, outlook: None })
    }
}

impl Family for Structural {
    fn name(&self) -> String {
        let StructuralOptions { log, seasons, kind } = &self.options;
        let parts = [
            kind.clone(),
            log.map(|log| if log { "logs" } else { "levels" }.to_owned()),
            seasons.map(|count| if count == 1 { "no seasons".to_owned() } else { format!("{count} seasons") }),
        ];
        let parts: String = parts.into_iter().flatten().map(|part| format!("; {part}")).collect();
        format!("structural({}{parts})", self.variable[0])
    }

    fn variables(&self) -> &[String] {
        &self.variable
    }

    fn allows_gaps(&self) -> bool {
        true
    }

    fn accepts(&self, modifier: Modifier) -> bool {
        matches!(modifier, Modifier::Since | Modifier::Excluding | Modifier::Draws)
    }

    fn fit(&self, request: &Request) -> Result<Arc<dyn Fitted>> {
        self.pass(request.data, request.settings, request.stream.clone())?.reach(request.origin)
    }

    fn cost(&self, _: &Settings) -> Cost {
        Cost::Cheap
    }

    fn sweeper(&self, _: &Settings, _: usize) -> Option<&dyn Sweep> {
        Some(self)
    }

    fn recursion(&self) -> Option<&dyn Recursion> {
        Some(self)
    }
}

impl Recursion for Structural {
    fn each_fit(&self, data: &Frame, settings: &Settings, origins: (Period, Period), visit: Visit) -> Result<()> {
        // Only paths are random, and a backtest asks for none.
        let mut pass = self.pass(data, settings, Stream::new(0, ""))?;
        for origin in origins.0.through(origins.1) {
            crate::runtime::check_interrupt()?;
            visit(origin, pass.reach(origin));
        }
        Ok(())
    }
}
