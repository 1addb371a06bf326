//! Verbs that change each value on its own: shifts, floors, arithmetic and `exp`. Their densities need no paths.

use std::sync::Arc;

use super::basis::{Assumption, Forecast};
use super::changes::Change;
use super::verb::Verb;
use crate::Result;
use crate::data::Series;
use crate::density::{Density, Joint};
use crate::error::{Context, bail, ensure};
use crate::model::design::distinct;
use crate::model::paths::{Paths, Stage};

#[derive(Clone, Copy)]
enum Step {
    Affine { shift: f64, scale: f64 },
    Exp,
    Clamp { low: f64, high: f64 },
}

/// A step, or none, for each row.
struct Pointwise(Vec<Option<Step>>);

impl Verb for Pointwise {
    fn joints(&self, parent: &Forecast, _: &Forecast, variables: &[usize], horizons: &[usize]) -> Result<Vec<Joint>> {
        let changed = |(joint, &horizon): (Joint, &usize)| {
            let marginal = |(position, &variable): (usize, &usize)| {
                let Some(step) = self.0[parent.row(variable, horizon)] else { return Ok(None) };
                let density = joint.marginal(position)?;
                let changed = match step {
                    Step::Affine { shift, scale } => density.affine(shift, scale),
                    Step::Exp => density.exp(),
                    Step::Clamp { low, high } => density.clamped(low, high),
                };
                changed.map(Some).context(|| format!("`{}`", parent.variables[variable]))
            };
            // A negative factor turns round the variable's links with the others, which only the paths can follow.
            let marginals = variables.iter().enumerate().map(marginal).collect::<Result<Vec<_>>>()?;
            let is_turned = |&variable: &usize| matches!(self.0[parent.row(variable, horizon)], Some(Step::Affine { scale, .. }) if scale < 0.0);
            if variables.len() > 1 && variables.iter().any(is_turned) {
                let known = |variable: usize, _| {
                    let position = variables.iter().position(|other| *other == variable).unwrap_or(0);
                    marginals[position].clone().map_or_else(|| joint.marginal(position), Ok).map(Some)
                };
                return Ok(self.paths(parent, parent)?.joints(variables, &[horizon], known)?.remove(0));
            }
            joint.with_marginals(marginals)
        };
        parent.joints(variables, horizons)?.into_iter().zip(horizons).map(changed).collect()
    }

    fn paths(&self, parent: &Forecast, _: &Forecast) -> Result<Paths> {
        let mut stages = Vec::new();
        for (horizon, variable) in
            parent.horizons().into_iter().flat_map(|h| (0..parent.variables.len()).map(move |i| (h, i)))
        {
            let row = parent.row(variable, horizon);
            stages.push(match self.0[row] {
                None => continue,
                Some(Step::Affine { shift, scale }) => (row, Stage::Affine { shift, scale }),
                Some(Step::Exp) => (row, Stage::Exp(parent.joint(horizon)?.marginal(variable)?.exp_map())),
                Some(Step::Clamp { low, high }) => (row, Stage::Clamp { low, high }),
            });
        }
        parent.paths()?.warped(&stages)
    }

    fn before(&self, of: &Forecast, assumption: &Assumption) -> Result<Option<(Assumption, f64)>> {
        let (mut earlier, mut log_slope, name) = (assumption.clone(), 0.0, &assumption.variable);
        let Some(variable) = of.variables.iter().position(|other| other == name) else {
            return Ok(Some((earlier, 0.0)));
        };
        let mut is_on_bound = false;
        for (horizon, value) in &mut earlier.values {
            match self.0.get(of.row(variable, *horizon)).copied().flatten() {
                None => {}
                Some(Step::Affine { shift, scale }) => {
                    (*value, log_slope) = ((*value - shift) / scale, log_slope + scale.abs().ln());
                }
                Some(Step::Exp) => {
                    ensure!(*value > 0.0, "`{name}` is given the value {value}, which its exponential cannot take");
                    (*value, log_slope) = (value.ln(), log_slope + value.ln());
                }
                Some(Step::Clamp { low, high }) => {
                    ensure!(*value >= low, "`{name}` is given the value {value}, below its floor of {low}");
                    ensure!(*value <= high, "`{name}` is given the value {value}, above its ceiling of {high}");
                    is_on_bound |= *value == low || *value == high;
                }
            }
        }
        if is_on_bound {
            crate::runtime::warn(format!(
                "`{name}` is given a value on its bound, and is taken to just reach it, not to be held back by it"
            ));
        }
        Ok(Some((earlier, log_slope)))
    }
}

/// Takes a horizon and the density there.
type Correction = dyn Fn(usize, Density) -> Result<Density> + Send + Sync;

/// Other marginals for a forecast of one variable, with the same dependence.
struct Corrected(Arc<Correction>);

impl Verb for Corrected {
    fn joints(&self, parent: &Forecast, _: &Forecast, _: &[usize], horizons: &[usize]) -> Result<Vec<Joint>> {
        horizons.iter().map(|&horizon| Ok(self.0(horizon, parent.joint(horizon)?.marginal(0)?)?.into())).collect()
    }

    fn paths(&self, parent: &Forecast, of: &Forecast) -> Result<Paths> {
        of.with_own_marginals(parent.paths()?, &of.horizons())
    }
}

impl Forecast {
    /// The forecast with a step for some variables at every horizon.
    fn stepped(&self, steps: impl IntoIterator<Item = (usize, Step)>) -> Result<Self> {
        let mut each = vec![None; self.variables.len()];
        steps.into_iter().for_each(|(variable, step)| each[variable] = Some(step));
        self.then(Pointwise(each.repeat(self.last_horizon())))
    }

    /// The forecast with these amounts added at their dates, and no other change.
    pub fn shifted<S: AsRef<str>>(&self, amounts: &[(S, Series)]) -> Result<Self> {
        let names = distinct(&amounts.iter().map(|pair| pair.0.as_ref()).collect::<Vec<_>>())?;
        let mut steps = vec![None; self.variables.len() * self.last_horizon()];
        for (variable, (name, series)) in self.positions(&names)?.into_iter().zip(amounts) {
            for (horizon, shift) in self.by_horizon(name.as_ref(), series)? {
                steps[self.row(variable, horizon)] = Some(Step::Affine { shift, scale: 1.0 });
            }
        }
        self.then(Pointwise(steps))?.with_name(format!("{}, shifted {}", self.name, names.join(", "))).ready()
    }

    /// The forecast with each named variable kept between a floor and a ceiling, of which either may be infinite.
    /// Values beyond one are put on it.
    pub fn clamped<S: AsRef<str>>(&self, bounds: &[(S, (f64, f64))]) -> Result<Self> {
        let names = distinct(&bounds.iter().map(|pair| pair.0.as_ref()).collect::<Vec<_>>())?;
        for (name, (low, high)) in bounds {
            ensure!(low < high, "the floor of `{}`, {low}, must be below its ceiling, {high}", name.as_ref());
        }
        let steps = bounds.iter().map(|&(_, (low, high))| Step::Clamp { low, high });
        let clamped = self.stepped(self.positions(&names)?.into_iter().zip(steps))?;
        clamped.with_name(format!("{}, clamped {}", self.name, names.join(", "))).ready()
    }

    /// If its one variable has never been negative, the forecast with negative values put on zero, all but a chance of
    /// one in a thousand. That chance keeps the log score finite when a rate first turns negative.
    pub(crate) fn kept_positive(&self) -> Result<Self> {
        const LEFT: f64 = 0.001;
        let [variable] = &self.variables[..] else { bail!("`kept_positive` takes a forecast of one variable") };
        if self.data.get(variable)?.until(self.origin).values().iter().any(|value| *value < 0.0) {
            return Ok(self.clone());
        }
        let kept = self.corrected(|_, density| {
            let negative = |density: &Density| density.cdf(-f64::MIN_POSITIVE);
            if negative(&density) <= LEFT {
                return Ok(density);
            }
            // What is left is centred no lower than zero, so that the mean is not negative.
            let left = density.affine((-density.quantile(0.5)?).max(0.0), 1.0)?;
            let share = LEFT / negative(&left).max(LEFT);
            Density::mixture(&[density.clamped(0.0, f64::INFINITY)?, left], &[1.0 - share, share])
        });
        kept?.ready()
    }

    /// The forecast of shift + scale × each named variable, given as (name, shift, scale). Its data follow.
    pub(crate) fn affine(&self, lines: &[(String, f64, f64)]) -> Result<Self> {
        for (name, shift, scale) in lines {
            ensure!(shift.is_finite() && scale.is_finite(), "arithmetic on `{name}` needs a finite number");
            ensure!(*scale != 0.0, "`{name}` times zero would be no forecast");
        }
        let positions = self.positions(&lines.iter().map(|line| line.0.clone()).collect::<Vec<_>>())?;
        let steps = lines.iter().map(|&(_, shift, scale)| Step::Affine { shift, scale });
        let changes = lines.iter().cloned().map(|(variable, shift, scale)| Change::Affine { variable, shift, scale });
        self.stepped(positions.into_iter().zip(steps))?.changed(changes)?.ready()
    }

    /// The forecast of the exponentials of these variables, by the rule of [`Density::exp`]. Its data follow.
    pub fn exp<S: AsRef<str>>(&self, variables: &[S]) -> Result<Self> {
        let names = distinct(variables)?;
        self.stepped(self.positions(&names)?.into_iter().map(|variable| (variable, Step::Exp)))?
            .with_name(format!("{}, exp of {}", self.name, names.join(", ")))
            .changed(names.into_iter().map(|variable| Change::Exp { variable }))?
            .ready()
    }

    /// Turns logarithmic rates in per cent, as `growth` gives them, into compounded ones: 100 (exp(g / 100) - 1).
    pub fn compounded<S: AsRef<str>>(&self, variables: &[S]) -> Result<Self> {
        let names = distinct(variables)?;
        let lines = |shift: f64, scale: f64| names.iter().map(|name| (name.clone(), shift, scale)).collect::<Vec<_>>();
        let compounded = self.affine(&lines(0.0, 0.01))?.exp(&names)?.affine(&lines(-100.0, 100.0))?;
        Ok(compounded.with_name(format!("{}, compounded {}", self.name, names.join(", "))))
    }

    /// A forecast of one variable with each density passed through `correction`, which is also given the horizon.
    pub(crate) fn corrected(
        &self,
        correction: impl Fn(usize, Density) -> Result<Density> + Send + Sync + 'static,
    ) -> Result<Self> {
        self.then(Corrected(Arc::new(correction)))
    }
}
