//! One function tried on many values at once.

use std::sync::atomic::{AtomicUsize, Ordering};

use rhai::{Array, Dynamic};

use crate::script::Host;
use crate::script::api::Api;
use crate::script::callback::Callback;
use crate::{Result, Stream, runtime};

pub(super) fn register(api: &mut Api) {
    api.function("attempts(values, function)")
        .about(
            "Calls the function on each value, in parallel, so that a failure stops no other. Each result is a map of \
             its `value` or else its `error`, and its `warnings`; the messages leave out advice on scripts. Each call \
             has its own random stream and its own copy of the variables it uses. Print afterwards, to keep the order.",
        )
        .example(r#"attempts(["growth", "wages"], |name| data[name].mean())"#)
        .body(|host: Host, values: Vec<Dynamic>, function: Callback| -> Result<Dynamic> {
            let root = host.with_stream(|stream| Stream::new(stream.uniform().to_bits(), "attempts"));
            let attempt = |position: usize| {
                let call = || function.clone().detached().call(vec![values[position].flatten_clone()]);
                let (outcome, warnings) =
                    runtime::capture_warnings(|| Host::with_own_stream(root.branch(position), call));
                (position, described(outcome, warnings.iter().map(|warning| warning.reason().into()).collect()))
            };
            // A thread takes one value after another. Tasks for each would nest, as a waiting thread takes up others.
            let next = AtomicUsize::new(0);
            let positions =
                || std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed)).take_while(|at| *at < values.len());
            let mut results: Vec<(usize, Dynamic)> = match values.len() {
                0 | 1 => positions().map(attempt).collect(),
                _ => rayon::broadcast(|_| positions().map(attempt).collect::<Vec<_>>()).concat(),
            };
            runtime::check_interrupt()?;
            results.sort_by_key(|(position, _)| *position);
            Ok(Dynamic::from_array(results.into_iter().map(|(_, result)| result).collect()))
        });
}

fn described(outcome: Result<Dynamic>, warnings: Array) -> Dynamic {
    let (value, error) = match outcome {
        Ok(value) => (value, Dynamic::UNIT),
        Err(error) => (Dynamic::UNIT, error.reason().into()),
    };
    let fields = [("value", value), ("error", error), ("warnings", Dynamic::from_array(warnings))];
    Dynamic::from_map(fields.into_iter().map(|(key, value)| (key.into(), value)).collect())
}
