//! A density's table, by a way that suits its kind. A pool is built from its members', so that no search and no
//! integral runs over thousands of draws.

use super::table::{Component, REACH, Table, interpolate, merged, score_of_tails};
use crate::density::{Density, Kind};
use crate::numeric::{normal, running_sums};
use crate::{Result, runtime};

/// The same density, with draws that lie close together merged.
fn with_fewer_draws(density: &Density) -> Result<Density> {
    let Kind::Draws(law) = density.kind() else { return Ok(density.clone()) };
    let equal = 1.0 / law.locations.len() as f64;
    let component = |i: usize| Component {
        weight: law.weights.as_ref().map_or(equal, |weights| weights[i]),
        location: law.locations[i],
        scale: law.scales[i],
    };
    let few = merged((0..law.locations.len()).map(component), law.df);
    let part = |part: fn(&Component) -> f64| few.iter().map(part).collect::<Vec<f64>>();
    Density::of_draws(law.df, part(|it| it.location), part(|it| it.scale), Some(part(|it| it.weight)))
}

/// The table of the normalised product of the members' powers, by the trapezoid rule in asinh((x - centre) / width).
fn of_product(members: &[(f64, Density)], (centre, width): (f64, f64)) -> Result<Table> {
    let members =
        members.iter().map(|(weight, it)| Ok((*weight, with_fewer_draws(it)?))).collect::<Result<Vec<_>>>()?;
    let log_pdf = |x: f64| members.iter().map(|(weight, member)| weight * member.log_pdf(x)).sum::<f64>();
    let peak = log_pdf(centre);
    let side = |sign: f64| {
        let nodes = (1..2_000).map(|step| sign * 0.03 * f64::from(step));
        let nodes = nodes.map(|t| (t, (log_pdf(centre + width * t.sinh()) - peak).exp() * t.cosh()));
        nodes.take_while(|&(t, height)| height > 1e-16 || t.abs() < 3.0).collect::<Vec<_>>()
    };
    let nodes: Vec<(f64, f64)> = side(-1.0).into_iter().rev().chain([(0.0, 1.0)]).chain(side(1.0)).collect();
    let mut areas: Vec<f64> = nodes.windows(2).map(|pair| pair[0].1 + pair[1].1).collect();
    let lower = running_sums(&areas);
    areas.reverse();
    let upper = running_sums(&areas);
    let inner = (1..nodes.len() - 1).map(|i| (nodes[i].0, score_of_tails(lower[i - 1], upper[nodes.len() - 2 - i])));
    let (positions, scores): (Vec<f64>, Vec<f64>) = inner.map(|(t, z)| (t, z.clamp(-30.0, 30.0))).unzip();
    Ok(Table::traced(|x| interpolate(&positions, &scores, ((x - centre) / width).asinh()), (centre, width), &[]))
}

impl Table {
    pub(crate) fn of(density: &Density) -> Result<Self> {
        runtime::check_interrupt()?;
        let breaks: Vec<f64> = density.masses().iter().map(|mass| mass.at).collect();
        let tables = |members: &[(f64, Density)]| {
            members.iter().map(|(weight, member)| Ok((*weight, Self::of(member)?))).collect::<Result<Vec<_>>>()
        };
        let whole =
            |density: &Density| Self::traced(|x| density.law().normal_score(x), density.law().outline(), &breaks);
        Ok(match density.kind() {
            Kind::Student(law) if law.df.is_infinite() => Self::normal(law.location, law.scale),
            Kind::Draws(_) => whole(&with_fewer_draws(density)?),
            Kind::Mixture(law) => {
                let members = tables(&law.members)?;
                let score = |x: f64| {
                    let (lower, upper) = members.iter().fold((0.0, 0.0), |(lower, upper), (weight, member)| {
                        let z = member.score(x);
                        (lower + weight * normal::cdf(z), upper + weight * normal::cdf(-z))
                    });
                    score_of_tails(lower, upper)
                };
                let heaviest = members.iter().max_by(|a, b| a.0.total_cmp(&b.0)).map(|member| member.1.outline());
                Self::traced(score, heaviest.unwrap_or((0.0, 1.0)), &breaks)
            }
            Kind::QuantilePool(law) if breaks.is_empty() && law.trim == 0.0 => {
                let members = tables(&law.members)?;
                let scores: Vec<f64> = (-70..=70).map(|step| f64::from(step) * REACH / 70.0).collect();
                let point = |&z: &f64| members.iter().map(|(weight, member)| weight * member.value(z)).sum();
                Self { points: scores.iter().map(point).collect(), scores, ..Self::certain(0.0) }
            }
            Kind::QuantilePool(law) if !density.law().has_cheap_quantiles() => {
                let quick = |(weight, table): (f64, Self)| Ok((weight, table.density()?));
                let members = tables(&law.members)?.into_iter().map(quick).collect::<Result<_>>()?;
                whole(&Density::trimmed_pool_of(members, law.trim)?)
            }
            Kind::LogPool(law) if density.law().support() == (f64::NEG_INFINITY, f64::INFINITY) => {
                of_product(&law.members, density.law().outline())?
            }
            Kind::Recalibrated(law) => {
                let (base, standard) = (Self::of(&law.base)?, Density::normal(0.0, 1.0)?.recalibrated(law.a, law.b)?);
                Self::traced(|x| standard.law().normal_score(base.score(x).clamp(-30.0, 30.0)), base.outline(), &breaks)
            }
            Kind::Clamped(law) if law.low < law.high => {
                let base = Self::of(&law.base)?;
                let base = Self { low: base.low.max(law.low), high: base.high.min(law.high), ..base };
                Self::traced(|x| base.score(x), base.outline(), &breaks)
            }
            _ => whole(density),
        })
    }
}
