//! Arrays, maps, text and ranges: help for the parts of Rhai that scripts need, and cures for those that mislead.

use std::any::TypeId;
use std::ops::{Range, RangeInclusive};
use std::time::{Duration, Instant};

use rhai::{Array, Dynamic, ImmutableString};

use crate::data::Period;
use crate::error::{bail, ensure};
use crate::script::Host;
use crate::script::api::{Api, raise};
use crate::script::bounded::check_room;
use crate::script::callback::Callback;
use crate::script::convert::{named, number};
use crate::script::vector::Vector;
use crate::{Result, limits, runtime};

pub(super) fn register(api: &mut Api) {
    api.section("Arrays, maps and text");
    stock(api);
    ranges(api);
    super::arrays::register(api);
    sums(api);
    dates(api);
    api.operator("exit", &[TypeId::of::<i64>()], |_: i64| -> Result<()> {
        bail!("`exit` takes no code; write `exit()` to end well, or `throw \"reason\"` to fail")
    });
    for kind in [TypeId::of::<i64>(), TypeId::of::<f64>()] {
        api.operator("sleep", &[kind], |seconds: f64| {
            let start = Instant::now();
            while start.elapsed().as_secs_f64() < seconds {
                runtime::check_interrupt()?;
                std::thread::sleep(Duration::from_millis(5));
            }
            Ok(())
        });
    }
}

/// Help for functions that come with Rhai.
fn stock(api: &mut Api) {
    api.function("print(value)")
        .about("Shows any value. Inside backticks, `${x}` puts a value into text.")
        .example("print(`half is ${1 / 2}`)")
        .without_body();
    api.function("type_of(value)").about("The name of a value's type.").example("type_of(data)").without_body();
    api.function("call(function, arguments)")
        .about("Calls a function that a variable holds.")
        .example("let twice = |x| 2 * x; twice.call(4)")
        .without_body();
    api.function("to_int(number)")
        .about("A number's whole part, for use as a position.")
        .example("[10, 20, 30][floor(1.5).to_int()]")
        .without_body();
    api.function("parse_float(text)")
        .about("The number that some text spells.")
        .example(r#"parse_float("2.5")"#)
        .without_body();
    api.function("push(array, value)")
        .about("Adds an entry to the end of an array, in place.")
        .example("let a = [1]; a.push(2); a")
        .without_body();
    api.function("filter(values, keep)")
        .about(
            "The entries of an array or Vector for which a function gives true. On an array, `some` and `all` tell \
             whether any or every entry passes.",
        )
        .example("[1, 2, 3].filter(|x| x > 1)")
        .without_body();
    api.function("reduce(array, function, first)")
        .about("Folds an array into one value, starting from `first`.")
        .example("[[1], [2, 3]].reduce(|all, part| all + part, [])")
        .without_body();
    api.function("extract(array, range)")
        .about("The entries in a range of positions, counted from 0.")
        .example("[5, 6, 7, 8].extract(1..3)")
        .without_body();
    api.function("index_of(array, value)")
        .about("The first position of a value, or -1.")
        .example(r#"core.index_of("rate")"#)
        .without_body();
    api.function("contains(array, value)")
        .about(
            "Whether an array has an entry, a map a key, text a part, a Frame a column or a Series a date. Also \
             written `value in array`.",
        )
        .example(r#""rate" in data"#)
        .without_body();
    api.function("reverse(array)")
        .about("Reverses an array, in place.")
        .example("let a = [1, 2]; a.reverse(); a")
        .without_body();
    api.function("sort(array [, compare])")
        .about(
            "Sorts numbers or text from the lowest, in place; `sort_desc` starts from the highest. `compare` takes \
             two entries and gives true, or a negative number, if the first goes first.",
        )
        .example("let a = [2.5, 1, 3]; a.sort(); a")
        .without_body();
    api.function("keys(map)")
        .about("A map's names, in alphabetical order; `values` gives what they hold.")
        .example("#{ b: 1, a: 2 }.keys()")
        .without_body();
    api.function("starts_with(text, start)")
        .about("Whether text starts so; see also `ends_with`.")
        .example(r#""VAR(2)".starts_with("VAR")"#)
        .without_body();
    api.function("split(text, separator)")
        .about("The parts of some text, as an array.")
        .example(r#""gdp,cpi".split(",")"#)
        .without_body();
    api.function("sub_string(text, start, length)")
        .about("Part of some text, counted from 0.")
        .example(r#""1985Q1".sub_string(0, 4)"#)
        .without_body();
    api.function("exit()")
        .about("Ends the script. `throw \"reason\"` ends it as a failure.")
        .example("if data.rate.count() == 0 { exit() }")
        .without_body();
}

fn ranges(api: &mut Api) {
    api.function("range(from, to, step)")
        .about(
            "An array of numbers from `from` in equal steps, stopping before `to`. For steps of one, write `1..5` \
             or `1..=4`.",
        )
        .example("range(0, 1, 0.25)")
        .body(steps);
    let (whole, decimal, any) = (TypeId::of::<i64>(), TypeId::of::<f64>(), TypeId::of::<Dynamic>());
    // Exact types come first, so Rhai's own have to be replaced by name.
    api.operator("range", &[whole; 3], steps);
    api.operator("range", &[decimal; 3], steps);
    // `/` gives a decimal even where it is whole, as in `0..n / 2`.
    let end = |value: Dynamic, host: &Host| named::<i64>("each end of a range", value, host);
    for types in [[whole, decimal], [decimal, whole], [decimal, decimal]] {
        api.operator("..", &types, move |host: Host, from: Dynamic, to: Dynamic| {
            Ok(Dynamic::from(end(from, &host)?..end(to, &host)?))
        });
        api.operator("..=", &types, move |host: Host, from: Dynamic, to: Dynamic| {
            Ok(Dynamic::from(end(from, &host)?..=end(to, &host)?))
        });
    }
    for range in [TypeId::of::<Range<i64>>(), TypeId::of::<RangeInclusive<i64>>()] {
        api.operator("to_array", &[range], |entries: Vec<i64>| entries);
        api.operator("len", &[range], |entries: Vec<i64>| entries.len());
        api.operator("map", &[range, any], |entries: Vec<Dynamic>, function: Callback| {
            entries.into_iter().map(|entry| function.call(vec![entry])).collect::<Result<Vec<Dynamic>>>()
        });
    }
}

/// Each entry is worked out afresh, so that rounding does not build up and add an entry at the end.
fn steps(host: Host, from: Dynamic, to: Dynamic, step: Dynamic) -> Result<Vec<Dynamic>> {
    let whole = from.as_int().ok().zip(step.as_int().ok());
    let number = |name: &str, value: Dynamic| named::<f64>(format_args!("in `range`, `{name}`"), value, &host);
    let (from, to, step) = (number("from", from)?, number("to", to)?, number("step", step)?);
    ensure!(step != 0.0, "a range's step cannot be zero");
    let count = ((to - from) / step * (1.0 - 1e-12)).ceil();
    ensure!(count <= limits::SAMPLE as f64, "a range holds at most {} numbers", limits::SAMPLE);
    let entry = |k: i64| match whole {
        Some((from, step)) => Dynamic::from(from.saturating_add(k.saturating_mul(step))),
        None => Dynamic::from(from + k as f64 * step),
    };
    (0..count as i64).map(|k| runtime::check_interrupt().map(|()| entry(k))).collect()
}

/// On arrays `+` joins and `+=` appends, which is not what someone adding numbers expects.
fn sums(api: &mut Api) {
    let array = TypeId::of::<Array>();
    let is_numbers = |entries: &[Dynamic]| entries.len() > 1 && entries.iter().all(|entry| number(entry).is_some());
    let check = move |left: &[Dynamic], right: &[Dynamic]| {
        if left.len() == right.len() && is_numbers(left) && is_numbers(right) {
            runtime::warn(
                "`+` joins two arrays; to add their numbers write `vector(a) + b`, and to join, `a.append(b)`",
            );
        }
    };
    api.operator("+", &[array, array], move |mut left: Vec<Dynamic>, right: Vec<Dynamic>| {
        check(&left, &right);
        check_room(&left, &right)?;
        left.extend(right);
        Ok(left)
    });
    api.engine.register_fn("+=", move |left: &mut Array, right: Array| {
        check(left, &right);
        check_room(left, &right).map(|()| left.extend(right)).map_err(raise)
    });
    for kind in [TypeId::of::<i64>(), TypeId::of::<f64>(), TypeId::of::<Vector>()] {
        api.engine.register_raw_fn("+=", [array, kind], move |_, values| {
            let entry = values[1].take();
            if let Ok(mut entries) = values[0].as_array_mut() {
                if entries.last().and_then(number).is_some() {
                    runtime::warn("`+=` appends to an array; write `a.push(x)` for that, or `a = a + x` to add");
                }
                check_room(&entries, std::slice::from_ref(&entry)).map_err(raise)?;
                entries.push(entry);
            }
            Ok(())
        });
    }
}

/// Dates are text, on which `+` would append a digit and `-` would strike out a part.
fn dates(api: &mut Api) {
    let text = TypeId::of::<ImmutableString>();
    let appended = |text: &str, number: i64| {
        ensure!(
            text.parse::<Period>().is_err(),
            "`+` would add a digit to the date; write `add_periods(date, {number})`"
        );
        Ok(format!("{text}{number}"))
    };
    api.operator("+", &[text, TypeId::of::<i64>()], move |text: String, number: i64| appended(&text, number));
    api.engine.register_fn("+=", move |text: &mut ImmutableString, number: i64| {
        appended(text, number).map(|longer| *text = longer.into()).map_err(raise)
    });
    for other in [text, TypeId::of::<i64>()] {
        api.operator("-", &[text, other], |_: Dynamic, _: Dynamic| -> Result<()> {
            bail!("`-` does not work on text; for dates, see `add_periods` and `periods_between`")
        });
    }
}
