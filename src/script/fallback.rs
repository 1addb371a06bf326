//! What happens before Rhai gives up on a name.

use std::collections::HashSet;

use rhai::{Array, Dynamic, Engine, EvalAltResult, FnPtr, NativeCallContext};

use super::Host;
use super::convert::number;
use super::library::SUFFIX;

/// Functions that Rhai has only for decimals.
const DECIMAL: [&str; 14] = [
    "acos",
    "acosh",
    "asin",
    "asinh",
    "atan",
    "atanh",
    "cosh",
    "hypot",
    "is_finite",
    "is_infinite",
    "is_nan",
    "log",
    "sinh",
    "tan",
];

/// The names for which `x.f()` means the built-in function even if the user has a `fn f(x)`: Rhai's, and those of the
/// first release. Any later function gives way, so that adding one changes no script. The list is never added to.
pub(super) fn fixed_names(engine: &Engine) -> HashSet<String> {
    let stock = engine.collect_fn_metadata(None, |function| Some(function.metadata.name.to_string()), true);
    include_str!("fixed_names.txt").split_whitespace().map(str::to_owned).chain(stock).collect()
}

/// Makes the bare name of a native or library function a value, as in `#{ equal: equal_weights }`.
#[expect(deprecated, reason = "Rhai marks `on_var` as deprecated to say that it may change")]
pub(super) fn name_functions(engine: &mut Engine, host: &Host, names: HashSet<String>) {
    let host = host.clone();
    engine.on_var(move |name, index, context| {
        let is_function = index == 0 && names.contains(name) && !context.scope().contains(name);
        // Inside a `fn`, `weights` after an outer `let weights` is a mistake to report, not the function.
        let is_outer =
            || context.call_level() > 0 && !name.ends_with("_weights") && host.state().globals.contains(name);
        Ok((is_function && !is_outer()).then(|| FnPtr::new(name).ok()).flatten().map(Dynamic::from))
    });
}

/// Lets `x.f(1)` reach a script's `fn f(x, n)`, and whole numbers reach functions of decimals.
///
/// Rhai calls this after any native call that fails, so it acts only where no native function can have run.
#[expect(deprecated, reason = "Rhai marks `on_missing_function` as deprecated to say that it may change")]
pub(super) fn retry_calls(engine: &mut Engine, host: &Host, fixed: HashSet<String>) {
    let host = host.clone();
    engine.on_missing_function(move |name, arguments, is_method, mut context| {
        let is_own = || !fixed.contains(name) && host.state().defines(name, arguments.len());
        let plain = name.strip_suffix(SUFFIX).unwrap_or(name);
        let mut values: Vec<Dynamic> = if DECIMAL.contains(&plain) && arguments.iter().any(|value| value.is_int()) {
            let Some(decimals) = arguments.iter().map(|value| number(value).map(Dynamic::from)).collect() else {
                return Ok(None);
            };
            decimals
        } else if is_method && is_own() {
            arguments.iter().map(|value| value.flatten_clone()).collect()
        } else {
            return Ok(None);
        };
        context.call_fn_raw(name, false, false, &mut values.iter_mut().collect::<Vec<_>>()).map(Some)
    });
}

/// Rhai's `reduce` first tries `item.f(total)`, which `retry_calls` would turn into `f(item, total)`.
/// These call `f(total, item)`, or `f(total, item, position)` if that is the function's shape.
pub(super) fn keep_order_in_reduce(engine: &mut Engine) {
    for (name, backward) in [("reduce", false), ("reduce_rev", true)] {
        let fold = move |context: NativeCallContext, items: Array, function: FnPtr, start: Dynamic| {
            let mut items: Vec<(usize, Dynamic)> = items.into_iter().enumerate().collect();
            if backward {
                items.reverse();
            }
            let is_other_shape = |error: &EvalAltResult| match error {
                EvalAltResult::ErrorFunctionNotFound(call, _) => call.starts_with(function.fn_name()),
                _ => false,
            };
            items.into_iter().try_fold(start, |total, (position, item)| {
                match function.call_raw(&context, None, [total.clone(), item.clone()]) {
                    Err(error) if is_other_shape(&error) => {
                        function.call_raw(&context, None, [total, item, (position as i64).into()])
                    }
                    result => result,
                }
            })
        };
        engine.register_fn(name, fold);
        engine.register_fn(name, move |context: NativeCallContext, items: Array, function: FnPtr| {
            fold(context, items, function, Dynamic::UNIT)
        });
    }
}
