//! Telling business days from all days.

use crate::data::{Column, Frequency, Period, Series};
use crate::runtime;

/// How often a series runs on from Friday to Monday with no value between.
fn weekends_passed(series: &Series) -> usize {
    let is_before_one = |date: Period| {
        (date + 1).is_weekend()
            && series.get(date + 3).is_some()
            && series.get(date + 1).or(series.get(date + 2)).is_none()
    };
    series.observations().filter(|(date, _)| !date.is_weekend() && is_before_one(*date)).count()
}

fn weekend_days(series: &Series) -> impl Iterator<Item = Period> {
    series.observations().map(|(date, _)| date).filter(|date| date.is_weekend())
}

/// Whether no series has a weekend, and one passes over at least two.
pub(super) fn are_business_days<'a>(mut all: impl Iterator<Item = &'a Series> + Clone) -> bool {
    let on_weekdays = |series: &Series| series.frequency() == Frequency::Daily && weekend_days(series).next().is_none();
    all.clone().all(on_weekdays) && all.any(|series| weekends_passed(series) > 1)
}

/// Reports a series of business days that a few weekends, or another column's, keep among all days.
pub(super) fn warn_of_weekends(columns: &[Column]) {
    let mut daily = columns.iter().filter(|column| column.series.frequency() == Frequency::Daily);
    let Some((name, day)) = daily.clone().find_map(|it| Some((&it.name, weekend_days(&it.series).next()?))) else {
        return;
    };
    if let Some(column) = daily.find(|it| weekends_passed(&it.series) > weekend_days(&it.series).count().max(1)) {
        runtime::warn(format!(
            "`{name}` has a value at a weekend, on {day}, so all days are kept and `{}` has a gap before each Monday; \
             #{{ frequency: \"business-daily\" }} leaves weekends out, and \"daily\" keeps them",
            column.name
        ));
    }
}
