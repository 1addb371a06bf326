//! Year-on-year rates, changes and annual averages of a forecast: sums over its paths and its history.

use super::basis::{Assumption, Forecast};
use super::changes::Change;
use super::verb::{Verb, centred};
use crate::data::{Frequency, Period};
use crate::density::Joint;
use crate::error::{bail, ensure};
use crate::model::design::distinct;
use crate::model::paths::{Paths, Sum};
use crate::{Result, limits, runtime};

struct Filter {
    variables: usize,
    /// Each row of the result, from the rows of the parent.
    sums: Vec<Sum>,
    /// The variables that it changes; none if it changes the dates of all.
    named: Option<Vec<String>>,
}

impl Filter {
    fn sum(&self, variable: usize, horizon: usize) -> &Sum {
        &self.sums[(horizon - 1) * self.variables + variable]
    }

    /// The parent's variable and horizon at a row.
    fn source(&self, row: usize) -> (usize, usize) {
        (row % self.variables, row / self.variables + 1)
    }

    /// The horizon of the parent from which all these variables come, if there is just one.
    fn only_source(&self, variables: &[usize], horizon: usize) -> Option<usize> {
        let mut sources = variables.iter().flat_map(|&i| &self.sum(i, horizon).terms).map(|term| self.source(term.0).1);
        sources.next().filter(|first| sources.all(|other| other == *first))
    }
}

impl Verb for Filter {
    fn joints(&self, parent: &Forecast, of: &Forecast, variables: &[usize], horizons: &[usize]) -> Result<Vec<Joint>> {
        let marginal = |row: usize| parent.joint(self.source(row).1)?.marginal(self.source(row).0);
        let known = |variable: usize, horizon: usize| match self.sum(variable, horizon) {
            Sum { constant, terms } if terms.len() == 1 => {
                marginal(terms[0].0)?.affine(*constant, terms[0].1).map(Some)
            }
            _ => Ok(None),
        };
        let linked: Vec<usize> =
            horizons.iter().copied().filter(|&h| self.only_source(variables, h).is_none()).collect();
        let linked = if linked.is_empty() { Vec::new() } else { of.paths()?.joints(variables, &linked, known)? };
        let (mut linked, mut joints) = (linked.into_iter(), Vec::new());
        for &horizon in horizons {
            let joint = match self.only_source(variables, horizon) {
                Some(source) => Some(parent.joint(source)?.select(variables)?),
                None => linked.next(),
            };
            let Some(joint) = joint else { break };
            let mut marginals = Vec::new();
            for (position, &variable) in variables.iter().enumerate() {
                let sum = self.sum(variable, horizon);
                marginals.push(match sum.terms[..] {
                    [(_, weight)] if (sum.constant, weight) == (0.0, 1.0) => None,
                    [_] => known(variable, horizon)?,
                    // The mean of a sum is known without the paths.
                    _ => {
                        let means = sum.terms.iter().map(|&(row, weight)| Ok(weight * marginal(row)?.law().mean()));
                        centred(&joint.marginal(position)?, sum.constant + means.sum::<Result<f64>>()?)?
                    }
                });
            }
            joints.push(joint.with_marginals(marginals)?);
        }
        Ok(joints)
    }

    fn paths(&self, parent: &Forecast, _: &Forecast) -> Result<Paths> {
        Ok(parent.paths()?.summed(self.variables, &self.sums))
    }

    fn before(&self, of: &Forecast, assumption: &Assumption) -> Result<Option<(Assumption, f64)>> {
        let Some(named) = &self.named else {
            ensure!(
                of.variables.contains(&assumption.variable),
                advice: "apply `given` before `annual`",
                "`{}` is not among the yearly means",
                assumption.variable
            );
            return Ok(None);
        };
        Ok((!named.contains(&assumption.variable)).then(|| (assumption.clone(), 0.0)))
    }

    fn is_assumed(&self, parent: &Forecast, variable: usize, horizon: usize) -> bool {
        self.sum(variable, horizon).terms.iter().all(|term| parent.is_assumed(variable, self.source(term.0).1))
    }
}

impl Forecast {
    /// Turns annualised growth rates, as `growth` gives them, into rates over a year: the mean of a year's values.
    pub fn year_on_year<S: AsRef<str>>(&self, variables: &[S]) -> Result<Self> {
        let periods = self.periods_a_year()?;
        self.moving(variables, &vec![1.0 / periods as f64; periods], "year-on-year")
    }

    /// Turns levels into changes over so many periods.
    pub fn diff<S: AsRef<str>>(&self, variables: &[S], periods: usize) -> Result<Self> {
        ensure!(
            (1..=limits::HORIZON).contains(&periods),
            "a change is over 1 to {} periods, not {periods}",
            limits::HORIZON
        );
        let weights: Vec<f64> = (0..=periods).map(|lag| f64::from(lag == 0) - f64::from(lag == periods)).collect();
        self.moving(variables, &weights, &format!("{periods}-period change in"))
    }

    /// The means of every variable over calendar years, from the first that is not yet over to the last that the
    /// forecast covers in full.
    pub fn annual(&self) -> Result<Self> {
        self.require_names()?;
        let (periods, year) =
            (self.periods_a_year()?, Period::containing(Frequency::Annual, (self.origin + 1).first_day()));
        let first = (year.last_at(self.origin.frequency()) - self.origin) as usize;
        ensure!(
            first <= self.last_horizon(),
            "the forecast stops before the end of {year}; it needs a horizon of at least {first}"
        );
        let weights = vec![vec![1.0 / periods as f64; periods]; self.variables.len()];
        let mut annual = self.filtered((first..=self.last_horizon()).step_by(periods).collect(), &weights, None)?;
        (annual.name, annual.origin) = (format!("{}, yearly means as seen in {}", self.name, self.origin), year - 1);
        annual.changed([Change::Annual])?.ready()
    }

    fn periods_a_year(&self) -> Result<usize> {
        let frequency = self.origin.frequency();
        ensure!(frequency.is_calendar(), "the forecast is {frequency}, so its periods do not make up whole years");
        Ok(frequency.per_year())
    }

    /// Replaces some variables, in the forecast and its data, by moving sums with these weights.
    fn moving<S: AsRef<str>>(&self, variables: &[S], moving: &[f64], label: &str) -> Result<Self> {
        let (variables, mut weights) = (distinct(variables)?, vec![vec![1.0]; self.variables.len()]);
        for position in self.positions(&variables)? {
            weights[position] = moving.to_vec();
        }
        let change = |variable: &String| Change::Moving { variable: variable.clone(), weights: moving.to_vec() };
        self.filtered((1..=self.last_horizon()).collect(), &weights, Some(variables.clone()))?
            .with_name(format!("{}, {label} {}", self.name, variables.join(", ")))
            .changed(variables.iter().map(change))?
            .ready()
    }

    /// Period h of the result sums each variable's values with its weights, latest first, up to horizon `ends[h - 1]`.
    fn filtered(&self, ends: Vec<usize>, weights: &[Vec<f64>], named: Option<Vec<String>>) -> Result<Self> {
        let history = |variable: usize| (weights[variable].len() > ends[0]).then(|| self.history(variable)).transpose();
        let histories = self.all_variables().into_iter().map(history).collect::<Result<Vec<_>>>()?;
        let (mut sums, mut horizons, mut lacking) = (Vec::new(), Vec::new(), None);
        for (&end, horizon) in ends.iter().zip(1..) {
            let mut is_whole = true;
            for (variable, history) in histories.iter().enumerate() {
                let mut sum = Sum::default();
                for (lag, &weight) in weights[variable].iter().enumerate().filter(|term| *term.1 != 0.0) {
                    let date = self.origin + (end as i64 - lag as i64);
                    if date <= self.origin {
                        let Some(value) = history.as_ref().and_then(|series| series.get(date)) else {
                            bail!(advice: "with `day`, choose one by which that value is out", "`{}` has no value for {date}, which the first periods need",
                                self.variables[variable]
                            )
                        };
                        sum.constant += weight * value;
                    } else if self.has(end - lag) {
                        sum.terms.push((self.row(variable, end - lag), weight));
                    } else {
                        (is_whole, lacking) = (false, lacking.or(Some(date).filter(|_| self.has(end))));
                    }
                }
                sums.push(sum);
            }
            horizons.extend(is_whole.then_some(horizon));
        }
        let gaps = || format!("`{}` has only the horizons {:?} from {}", self.name, self.horizons(), self.origin);
        let Some(&last) = horizons.last() else { bail!("{}, and that needs those between them", gaps()) };
        if let Some(date) = lacking {
            runtime::warn(format!("{}, so the periods that need {date} or another between them are left out", gaps()));
        }
        sums.truncate(last * weights.len());
        let wanted = horizons.iter().copied().filter(|h| named.is_none() || self.wanted().contains(h)).collect();
        self.then_at(Filter { variables: weights.len(), sums, named }, horizons, wanted)
    }
}
