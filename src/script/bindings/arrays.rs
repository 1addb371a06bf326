//! Sorting, searching and filtering arrays, where Rhai's own functions would fail in silence.

use std::any::TypeId;
use std::cmp::Ordering;

use rhai::{Array, Dynamic, EvalAltResult, FnPtr, Map, NativeCallContext};

use crate::Result;
use crate::error::bail;
use crate::script::Host;
use crate::script::api::{Api, raise};
use crate::script::callback::Callback;
use crate::script::convert::{Numbers, describe, named, number};
use crate::script::vector::Vector;

pub(super) fn register(api: &mut Api) {
    // Rhai's own would call the function of that name on each entry, if there is one.
    let find_text = |array: &mut Array, text: &str, start: i64| -> i64 {
        let start = if start < 0 { array.len() as i64 + start } else { start };
        let is_text = |entry: &Dynamic| entry.as_immutable_string_ref().is_ok_and(|entry| *entry == text);
        (0..).zip(array.iter()).find(|(at, entry)| *at >= start && is_text(entry)).map_or(-1, |(at, _)| at)
    };
    api.engine.register_fn("index_of", find_text);
    api.engine.register_fn("index_of", move |array: &mut Array, text: &str| find_text(array, text, 0));
    sorting(api);
    filtering(api);
}

/// Rhai takes any answer but `true` for false, so a test that gives a number or a Vector would keep nothing.
fn filtering(api: &mut Api) {
    for name in ["filter", "some", "all"] {
        let host = api.host.clone();
        let body = move |context: NativeCallContext, entries: Array, test: FnPtr| {
            let mut kept = Array::new();
            for (position, mut entry) in (0i64..).zip(entries) {
                let answer =
                    test.call_raw_with_extra_args(name, &context, Some(&mut entry), [], [position.into()], Some(0))?;
                match (
                    name,
                    named(format_args!("the answer of the function given to `{name}`"), answer, &host)
                        .map_err(raise)?,
                ) {
                    ("filter", true) => kept.push(entry),
                    ("some", true) | ("all", false) => return Ok(Dynamic::from(name == "some")),
                    _ => (),
                }
            }
            Ok::<_, Box<EvalAltResult>>(if name == "filter" { kept.into() } else { Dynamic::from(name == "all") })
        };
        api.engine.register_fn(name, body);
    }
    // Rhai first tries `value.keep(key)`, which would reach a script's `fn keep(key, value)` the wrong way round.
    api.operator("filter", &[TypeId::of::<Map>(), TypeId::of::<FnPtr>()], |map: Map, keep: Callback| {
        let kept = |(key, value): (rhai::Identifier, Dynamic)| {
            let is_kept = keep.call::<bool>(vec![key.as_str().into(), value.clone()]);
            is_kept.map(|is_kept| is_kept.then_some((key, value))).transpose()
        };
        map.into_iter().filter_map(kept).collect::<Result<Map>>()
    });
    api.operator("filter", &[TypeId::of::<Vector>(), TypeId::of::<Dynamic>()], |values: Vector, keep: Callback| {
        let kept = |&value: &f64| keep.call::<bool>(vec![value.into()]).map(|kept| kept.then_some(value)).transpose();
        values.iter().filter_map(kept).collect::<Result<Vector>>()
    });
}

/// Rhai cannot sort `[1, 2.5]`, and leaves an array as it was if a comparison fails or gives a decimal.
fn sorting(api: &mut Api) {
    api.function("sorted(values)").about("A Vector of the values from the lowest.").example("sorted([3, 1, 2])").body(
        |values: Numbers| {
            let mut values = values.0;
            values.sort_by(f64::total_cmp);
            Vector::from(values)
        },
    );
    let mut register = |names: [&str; 2], types: &[TypeId], descending: bool| {
        for (name, in_place) in names.into_iter().zip([true, false]) {
            let host = api.host.clone();
            api.engine.register_raw_fn(name, types, move |_, values| {
                let entries = values[0].as_array_ref().map(|array| array.clone()).unwrap_or_default();
                let order = match values.get(1) {
                    Some(compare) => order_by(&entries, (*compare).clone(), &host),
                    None => order(&entries, descending, &host),
                };
                let order = order.map_err(raise)?.into_iter();
                if !in_place {
                    return Ok(Dynamic::from_array(order.map(|position| (position as i64).into()).collect()));
                }
                if let Ok(mut array) = values[0].as_array_mut() {
                    *array = order.map(|position| entries[position].clone()).collect();
                }
                Ok(Dynamic::UNIT)
            });
        }
    };
    let (array, function) = (TypeId::of::<Array>(), TypeId::of::<FnPtr>());
    register(["sort", "order"], &[array], false);
    register(["sort_desc", "order_desc"], &[array], true);
    register(["sort", "order"], &[array, function], false);
    register(["sort_by", "order_by"], &[array, function], false);
}

fn order(entries: &[Dynamic], descending: bool, host: &Host) -> Result<Vec<usize>> {
    let mut positions: Vec<usize> = (0..entries.len()).collect();
    let directed = |order: Ordering| if descending { order.reverse() } else { order };
    if entries.iter().all(|entry| entry.is_string() || entry.is_char()) {
        let texts: Vec<String> = entries.iter().map(Dynamic::to_string).collect();
        positions.sort_by(|&a, &b| directed(texts[a].cmp(&texts[b])));
    } else {
        let values: Numbers = named("an array to sort, unless it is all text,", entries.to_vec().into(), host)?;
        positions.sort_by(|&a, &b| directed(values[a].total_cmp(&values[b])));
    }
    Ok(positions)
}

/// By binary insertion, which is stable and ends whatever the function answers.
fn order_by(entries: &[Dynamic], compare: Dynamic, host: &Host) -> Result<Vec<usize>> {
    let compare: Callback = named("`compare`", compare, host)?;
    let mut positions: Vec<usize> = Vec::new();
    for (next, entry) in entries.iter().enumerate() {
        let (mut low, mut high) = (0, positions.len());
        while low < high {
            let middle = low.midpoint(high);
            let answer: Dynamic = compare.call(vec![entry.clone(), entries[positions[middle]].clone()])?;
            let sign = number(&answer).filter(|sign| !sign.is_nan());
            match answer.as_bool().ok().or(sign.map(|sign| sign < 0.0)) {
                Some(true) => high = middle,
                Some(false) => low = middle + 1,
                None => bail!("`compare` must give a number or true or false, not {}", describe(&answer, host)),
            }
        }
        positions.insert(low, next);
    }
    Ok(positions)
}
