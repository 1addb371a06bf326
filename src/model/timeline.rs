//! One forecast as the data come out, with each step's move split among the series.

use super::Fit;
use crate::Result;
use crate::data::{Cell, Cutoff, Frame, Frequency, Period, Table};
use crate::error::{Context, ensure};

/// Steps in one timeline.
const STEPS: i64 = 1_000;
/// Days past the end of the period that a timeline runs by default.
const DAYS_AFTER: i64 = 28;

/// The days of a timeline, and how to sum its series.
pub(crate) struct TimelineOptions {
    pub(crate) from: Option<Period>,
    pub(crate) to: Option<Period>,
    pub(crate) days: usize,
    /// Names for sets of series. Any other series stands alone.
    pub(crate) groups: Vec<(String, Vec<String>)>,
}

pub(crate) struct Timeline {
    pub(crate) title: String,
    pub(crate) days: Vec<Period>,
    pub(crate) means: Vec<f64>,
    /// For each group or series, and last for all revisions, the impact since the day before in `days`.
    pub(crate) impacts: Vec<(String, Vec<f64>)>,
}

impl TimelineOptions {
    fn days(&self, date: Period) -> Result<Vec<Period>> {
        let first = self.from.unwrap_or(date).first_at(Frequency::Daily);
        let last = self.to.map_or(date.end() + DAYS_AFTER, Period::end);
        ensure!((1..=366).contains(&self.days), "`days` must be from 1 to 366, not {}", self.days);
        ensure!(first < last, "the timeline must end after it starts, not run from {first} to {last}");
        ensure!((last - first) / (self.days as i64) < STEPS, "a timeline has at most {STEPS} steps");
        Ok(first.through(last - 1).step_by(self.days).chain([last]).collect())
    }

    /// Each layer's name and series.
    fn layers(&self, data: &Frame) -> Result<Vec<(String, Vec<String>)>> {
        let grouped: Vec<&String> = self.groups.iter().flat_map(|(_, members)| members).collect();
        for (position, name) in grouped.iter().enumerate() {
            data.get(name).context(|| "`groups`")?;
            ensure!(!grouped[..position].contains(name), "`{name}` is in `groups` twice");
        }
        let alone = data.names().into_iter().filter(|name| !grouped.iter().any(|member| member == name));
        let layers: Vec<_> =
            self.groups.iter().cloned().chain(alone.map(|name| (name.into(), vec![name.into()]))).collect();
        for (position, (name, _)) in layers.iter().enumerate() {
            let is_taken = ["date", "mean", "revisions"].contains(&name.as_str());
            ensure!(
                !is_taken && layers[..position].iter().all(|(earlier, _)| earlier != name),
                "the timeline would have two columns called `{name}`; give that series or group another name"
            );
        }
        Ok(layers)
    }
}

impl Fit {
    /// Applies these estimates to what was out on each day.
    pub(crate) fn timeline(
        &self,
        data: &Frame,
        variable: &str,
        date: Period,
        options: &TimelineOptions,
    ) -> Result<Timeline> {
        let (data, date) = (self.model.inputs(data)?, date.exactly_at(self.origin.frequency())?);
        ensure!(
            data.columns().iter().any(|column| column.series.is_revised() || column.series.is_dated()),
            advice: "read vintages, or use `.released_after(days)`",
            "nothing says when these data came out"
        );
        let (days, layers) = (options.days(date)?, options.layers(&data)?);
        let out = |day: Period| data.try_map(|series| series.known_at(Cutoff::on(day)));
        let mut fit = self.updated(&out(days[0])?).context(|| days[0])?;
        let mut means = vec![fit.mean_at(variable, date)?];
        let names = layers.iter().map(|(name, _)| name.as_str()).chain(["revisions"]);
        let mut impacts: Vec<(String, Vec<f64>)> = names.map(|name| (name.to_owned(), vec![0.0; days.len()])).collect();
        for (step, &day) in days.iter().enumerate().skip(1) {
            let news = fit.weigh_news(&out(day)?, variable, date).context(|| day)?;
            for impact in &news.impacts {
                let layer = layers.iter().position(|(_, members)| members.contains(&impact.surprise.name));
                impacts[layer.filter(|_| !impact.is_revision).unwrap_or(layers.len())].1[step] +=
                    impact.surprise.impact;
            }
            means.push(news.after);
            fit = news.updated;
        }
        Ok(Timeline { title: format!("{variable} in {date}, as the data came out"), days, means, impacts })
    }
}

impl Timeline {
    pub(crate) fn table(&self) -> Table {
        let row = |step: usize| {
            let numbers = [self.means[step]].into_iter().chain(self.impacts.iter().map(|(_, impacts)| impacts[step]));
            [self.days[step].to_string().into()].into_iter().chain(numbers.map(Cell::from)).collect()
        };
        let columns = ["date", "mean"].into_iter().chain(self.impacts.iter().map(|(name, _)| name.as_str()));
        Table::new(&self.title, columns, (0..self.days.len()).map(row).collect())
            .with_note("The columns after `mean` sum to its change since the row before.")
    }
}
