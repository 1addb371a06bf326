//! Arithmetic, `exp` and bounds on a Density.

use std::any::TypeId;

use rhai::Dynamic;

use super::densities::Bounds;
use crate::Result;
use crate::density::Density;
use crate::error::{bail, ensure};
use crate::script::api::Api;
use crate::script::convert::number;

/// The shift and the scale that an operator and a number come to. `first` says that the number stands on the left.
pub(super) fn shift_and_scale(operator: &str, number: f64, first: bool) -> Result<(f64, f64)> {
    Ok(match (operator, first) {
        ("+", _) => (number, 1.0),
        ("-", false) => (-number, 1.0),
        ("-", true) => (number, -1.0),
        ("*", _) => (0.0, number),
        ("/", false) => {
            ensure!(number != 0.0, "a forecast cannot be divided by zero");
            (0.0, 1.0 / number)
        }
        _ => bail!("a number cannot be divided by a forecast; for a forecast in logs, `exp(-x)` is the reciprocal"),
    })
}

pub(super) fn register(api: &mut Api) {
    let density = TypeId::of::<Density>();
    for operator in ["+", "-", "*", "/"] {
        let apply = move |density: Density, value: Dynamic, first: bool| {
            let (shift, scale) = shift_and_scale(operator, number(&value).unwrap_or(f64::NAN), first)?;
            density.affine(shift, scale)
        };
        for number in [TypeId::of::<i64>(), TypeId::of::<f64>()] {
            api.operator(operator, &[density, number], move |left: Density, right: Dynamic| apply(left, right, false));
            api.operator(operator, &[number, density], move |left: Dynamic, right: Density| apply(right, left, true));
        }
        api.operator(operator, &[density, density], move |_: Density, _: Density| -> Result<Density> {
            bail!(
                "`{operator}` of two densities depends on how they move together, which they do not say; to pool \
                 them, use `mixture` or `quantile_pool`"
            )
        });
    }
    api.operator("-", &[density], |density: Density| density.affine(0.0, -1.0));
    api.function("exp(density)")
        .about(
            "The Density of the exponential. Unless the density is normal, exp is followed up to its 99.9% quantile \
             (for a very wide one, at least 99%) and then along its tangent, which keeps the mean and the CRPS \
             finite. A Density also takes `+`, `-`, `*` and `/` with a number.",
        )
        .example("100 * exp(student(0.02, 0.01, 5)) - 100")
        .body(|density: Density| density.exp());
    api.function("clamped(density, bounds)")
        .about("The Density that stays at or above `above` and at or below `below`, with point masses on the bounds.")
        .example("normal(0.3, 1).clamped(#{ above: 0 }).quantile(0.2)")
        .body(|density: Density, Bounds { above, below }: Bounds| {
            ensure!(above.is_some() || below.is_some(), "give `above`, `below` or both, as in #{{ above: 0 }}");
            density.clamped(above.unwrap_or(f64::NEG_INFINITY), below.unwrap_or(f64::INFINITY))
        });
}
