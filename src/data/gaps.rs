//! Carrying a value over the gaps that follow it, as a market's last price stands over a holiday.

use super::{Frequency, Period, Series};
use crate::runtime;

/// The most business days for which a market closes. A longer gap is no holiday.
const HOLIDAY: usize = 10;

impl Series {
    /// Each gap filled with the last value before it, in every vintage. The series ends where it did.
    ///
    /// A filled value is out as long after its own date as the value that it repeats was.
    pub(crate) fn carried_forward(&self) -> Self {
        let longest = self.values().split(|value| !value.is_nan()).map(<[f64]>::len).max().unwrap_or(0);
        if longest > HOLIDAY {
            runtime::warn(format!("a value of {} is carried over a gap of {longest} periods", self.label()));
        }
        self.carried_for(usize::MAX)
    }

    /// Whether it has business days, and lacks some.
    pub(crate) fn has_holidays(&self) -> bool {
        self.frequency() == Frequency::BusinessDaily && self.values().iter().any(|value| value.is_nan())
    }

    /// Business days with each holiday at the value before it; any other series as it is.
    pub(crate) fn over_holidays(&self) -> Self {
        if self.frequency() == Frequency::BusinessDaily { self.carried_for(HOLIDAY) } else { self.clone() }
    }

    /// The start of a longer gap is filled too: how long it will last is not known at the time.
    fn carried_for(&self, periods: usize) -> Self {
        self.in_each_vintage(move |series| {
            let (start, mut source) = (series.start(), series.start());
            let mut source_of = |date: Period| {
                source = if series.get(date).is_some() { date } else { source };
                if (date - source) as usize <= periods { source } else { date }
            };
            let sources: Vec<Period> = (0..series.values().len()).map(|at| source_of(start + at as i64)).collect();
            let timing = series.timing.carried(start, sources.len(), |date| {
                let source = sources[(date - start) as usize];
                series.timing.release_day(source).map(|day| day + (date.end() - source.end()))
            });
            Self::unchecked(start, sources.iter().map(|&source| series.at(source)).collect()).with_timing(timing)
        })
    }
}
