//! Making pools, in closed form where the members allow it.

use std::sync::Arc;

use super::log_pool::{LogPool, common_support};
use super::member::Member;
use super::mixture::Mixture;
use super::quantile_pool::QuantilePool;
use super::student::Student;
use super::{Density, Kind, weighted};
use crate::Result;
use crate::error::ensure;
use crate::numeric::softmax;

impl Density {
    /// The linear pool. Weights are scaled to sum to one.
    pub fn mixture(members: &[Self], weights: &[f64]) -> Result<Self> {
        weighted(members, weights).map(Self::mixture_of)
    }

    /// The normalised product of the densities raised to their weights.
    pub fn log_pool(members: &[Self], weights: &[f64]) -> Result<Self> {
        Self::log_pool_of(weighted(members, weights)?)
    }

    /// The density whose quantiles are the weighted means of the members'.
    pub fn quantile_pool(members: &[Self], weights: &[f64]) -> Result<Self> {
        Self::quantile_pool_of(weighted(members, weights)?)
    }

    /// The quantile pool that, at each level, drops the share `trim` of the weight from each end of the members'
    /// quantiles. A half leaves their median.
    pub fn trimmed_pool(members: &[Self], weights: &[f64], trim: f64) -> Result<Self> {
        Self::trimmed_pool_of(weighted(members, weights)?, trim)
    }

    /// As `mixture`, from positive weights that already sum to one. The same goes for all below.
    pub(crate) fn mixture_of(members: Vec<(f64, Self)>) -> Self {
        if let [(_, only)] = &members[..] {
            only.clone()
        } else {
            Self::of(Kind::Mixture(Arc::new(Mixture::new(members))))
        }
    }

    pub(crate) fn log_pool_of(members: Vec<(f64, Self)>) -> Result<Self> {
        match (&members[..], same_df(&members)) {
            ([(_, only)], _) => Ok(only.clone()),
            // A product of normals is normal, and their precisions add.
            (_, Some((f64::INFINITY, laws))) => {
                let precisions = || laws.iter().map(|(weight, law)| (weight / (law.scale * law.scale), law.location));
                let total: f64 = precisions().map(|(precision, _)| precision).sum();
                Self::normal(precisions().map(|(precision, mean)| precision / total * mean).sum(), total.powf(-0.5))
            }
            _ if members.iter().any(|member| member.1.masses().is_empty()) => Self::continuous_log_pool(members),
            _ => Self::log_pool_with_masses(members),
        }
    }

    /// The logarithmic pool of what lies on no point mass.
    pub(crate) fn continuous_log_pool(members: Vec<(f64, Self)>) -> Result<Self> {
        Ok(Self::of(Kind::LogPool(Arc::new(LogPool::new(members)?))))
    }

    /// A value on which every member has a mass gets the product of their powers, as any other gets the densities'.
    fn log_pool_with_masses(members: Vec<(f64, Self)>) -> Result<Self> {
        let (mut parts, mut log_weights) = (Vec::new(), Vec::new());
        for mass in members[0].1.masses() {
            let logs = members.iter().map(|(weight, member)| Some(weight * member.mass_at(mass.at)?.log_probability));
            if let Some(log_weight) = logs.sum::<Option<f64>>() {
                parts.push(Self::point(mass.at)?);
                log_weights.push(log_weight);
            }
        }
        let (low, high) = common_support(&members);
        if low < high || parts.is_empty() {
            let rest = LogPool::new(members)?;
            log_weights.push(rest.log_constant);
            parts.push(Self::of(Kind::LogPool(Arc::new(rest))));
        }
        Self::mixture(&parts, &softmax(&log_weights))
    }

    pub(crate) fn quantile_pool_of(members: Vec<(f64, Self)>) -> Result<Self> {
        match (&members[..], same_df(&members)) {
            ([(_, only)], _) => Ok(only.clone()),
            (_, Some((df, laws))) => {
                let average = |part: fn(&Student) -> f64| laws.iter().map(|(weight, law)| weight * part(law)).sum();
                Self::student(average(|law| law.location), average(|law| law.scale), df)
            }
            _ => Ok(Self::of(Kind::QuantilePool(Arc::new(QuantilePool::new(members, 0.0))))),
        }
    }

    pub(crate) fn trimmed_pool_of(members: Vec<(f64, Self)>, trim: f64) -> Result<Self> {
        ensure!((0.0..=0.5).contains(&trim), "`trim` is the share dropped at each end, from 0 to 0.5, not {trim}");
        if trim == 0.0 || members.len() == 1 {
            return Self::quantile_pool_of(members);
        }
        Ok(Self::of(Kind::QuantilePool(Arc::new(QuantilePool::new(members, trim)))))
    }
}

/// The degrees of freedom and the members, if all are t (or normal) with the same.
fn same_df(members: &[(f64, Density)]) -> Option<(f64, Vec<(f64, Student)>)> {
    let student = |(weight, member): &(f64, Density)| Some((*weight, *member.as_student()?));
    let laws: Vec<(f64, Student)> = members.iter().map(student).collect::<Option<_>>()?;
    let df = laws.first()?.1.df;
    laws.iter().all(|(_, law)| law.df == df).then_some((df, laws))
}
