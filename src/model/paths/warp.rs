//! The monotone function that turns a row of a normal path into the value forecast.

use std::sync::Arc;

use super::table::{Table, interpolate};
use crate::density::ExpMap;
use crate::numeric::solve::increasing_root;

#[derive(Clone)]
pub(crate) enum Stage {
    Affine {
        shift: f64,
        scale: f64,
    },
    Exp(ExpMap),
    Clamp {
        low: f64,
        high: f64,
    },
    /// Straight lines between points, continued beyond the ends.
    Lines {
        from: Arc<[f64]>,
        to: Arc<[f64]>,
    },
}

impl Stage {
    #[inline]
    fn apply(&self, x: f64) -> f64 {
        match self {
            Self::Affine { shift, scale } => shift + scale * x,
            Self::Exp(map) => map.apply(x),
            Self::Clamp { low, high } => x.clamp(*low, *high),
            Self::Lines { from, to } => interpolate(from, to, x),
        }
    }

    /// The stages that take values with one distribution to values with another, keeping their order.
    pub(super) fn between(own: &Table, wanted: &Table) -> Vec<Self> {
        let unbounded = match own.as_normal().zip(wanted.as_normal()) {
            Some(((mean, sd), (new_mean, new_sd))) => {
                Self::Affine { shift: new_mean - mean * new_sd / sd, scale: new_sd / sd }
            }
            None => {
                let mut scores = [&own.scores[..], &wanted.scores].concat();
                scores.sort_by(f64::total_cmp);
                scores.dedup_by(|a, b| *a - *b < 1e-10);
                let values =
                    |table: &Table| scores.iter().map(|&z| interpolate(&table.scores, &table.points, z)).collect();
                Self::Lines { from: values(own), to: values(wanted) }
            }
        };
        let Table { low, high, .. } = *wanted;
        [unbounded]
            .into_iter()
            .chain((low.is_finite() || high.is_finite()).then_some(Self::Clamp { low, high }))
            .collect()
    }
}

/// Stages in the order applied; none for a row that is its own value.
#[derive(Clone, Default)]
pub(super) struct Warp(Vec<Stage>);

impl Warp {
    pub(super) fn then(&self, stages: &[Stage]) -> Self {
        Self([&self.0[..], stages].concat())
    }

    #[inline]
    pub(super) fn apply(&self, x: f64) -> f64 {
        self.0.iter().fold(x, |x, stage| stage.apply(x))
    }

    /// The shift and scale, if that is all it does.
    pub(super) fn as_affine(&self) -> Option<(f64, f64)> {
        self.0.iter().try_fold((0.0, 1.0), |(before, factor), stage| match stage {
            Stage::Affine { shift, scale } => Some((shift + scale * before, scale * factor)),
            _ => None,
        })
    }

    /// The same without floors and ceilings, which tells apart the values that lie on one.
    pub(super) fn unclamped(&self) -> Self {
        Self(self.0.iter().filter(|stage| !matches!(stage, Stage::Clamp { .. })).cloned().collect())
    }

    /// The shift and scale of a line that stands in for it where the row has this centre and width.
    pub(super) fn line(&self, (centre, width): (f64, f64)) -> (f64, f64) {
        self.as_affine().unwrap_or_else(|| {
            let reach = (1.7 * width).max(1e-6 * centre.abs()).max(1e-12);
            let secant = |warp: &Self| (warp.apply(centre + reach) - warp.apply(centre - reach)) / (2.0 * reach);
            let scale = Some(secant(self)).filter(|scale| *scale != 0.0);
            let scale = scale.unwrap_or_else(|| 0.01 * secant(&self.unclamped()));
            (self.apply(centre) - scale * centre, scale)
        })
    }

    /// Where it gives this value, and ln of its slope there. A value on a floor is taken to have just reached it.
    pub(super) fn inverse(&self, value: f64, (centre, width): (f64, f64)) -> Option<(f64, f64)> {
        if let Some((shift, scale)) = self.as_affine() {
            return (scale != 0.0).then(|| ((value - shift) / scale, scale.abs().ln()));
        }
        let (free, width) = (self.unclamped(), width.max(1e-6 * centre.abs()).max(1e-12));
        let sign = free.line((centre, width)).1.signum();
        let x = increasing_root(|x| sign * (free.apply(x) - value), centre, width, 1e-15 * width);
        let slope = (free.apply(x + 0.05 * width) - free.apply(x - 0.05 * width)).abs() / (0.1 * width);
        let is_reached = (self.apply(x) - value).abs() <= 1e-6 * (slope * width + value.abs());
        (x.is_finite() && is_reached).then(|| (x, slope.max(f64::MIN_POSITIVE).ln()))
    }
}
