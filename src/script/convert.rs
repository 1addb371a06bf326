//! Script values to Rust values and back. Every leniency and every "must be" message is here.

use std::any::TypeId;
use std::ops::{Range, RangeInclusive};

use rhai::{Array, Dynamic, Map};

use super::Host;
use super::catalogue::{OptionList, type_name};
use super::vector::Vector;
use crate::data::{Period, Series};
use crate::{Error, Result, limits};

/// A type that a binding can take as a parameter.
pub(crate) trait Argument: Sized + 'static {
    /// How help and messages describe it.
    const KIND: &'static str;
    /// Whether a call may leave it off the end.
    const OPTIONAL: bool = false;
    /// Whether scripts supply it at all.
    const VISIBLE: bool = true;
    /// What it holds, if it is a map of options.
    const OPTIONS: Option<OptionList> = None;

    /// The type by which Rhai picks among functions of one name. `Dynamic` matches anything, after exact types.
    fn dispatch() -> TypeId {
        TypeId::of::<Dynamic>()
    }

    /// An error here completes the sentence "`name` ...".
    fn convert(value: Dynamic, host: &Host) -> Result<Self>;
}

/// A type that a binding can return.
pub(crate) trait Returned {
    /// The type that scripts see, where it has methods to complete.
    const TYPE: &'static str = "";

    fn into_value(self) -> Result<Dynamic>;
}

/// Lets a Rust type pass through scripts as it is. Also give it to `Api::value_type`.
macro_rules! script_type {
    ($($type:ty => $name:literal),* $(,)?) => {$(
        impl $crate::script::convert::Argument for $type {
            const KIND: &'static str = $name;

            fn dispatch() -> std::any::TypeId {
                std::any::TypeId::of::<$type>()
            }

            fn convert(value: rhai::Dynamic, host: &$crate::script::Host) -> $crate::Result<Self> {
                let wrong = |value| $crate::script::convert::mismatch(concat!("a ", $name), &value, host);
                value.flatten().try_cast_result().map_err(wrong)
            }
        }

        impl $crate::script::convert::Returned for $type {
            const TYPE: &'static str = $name;

            fn into_value(self) -> $crate::Result<rhai::Dynamic> {
                Ok(rhai::Dynamic::from(self))
            }
        }
    )*};
}

pub(crate) use script_type;

/// A value as a message describes it.
pub(crate) fn describe(value: &Dynamic, host: &Host) -> String {
    match value.type_name() {
        "i64" | "f64" => format!("the number {value}"),
        "string" | "char" => format!("the text \"{}\"", value.to_string().chars().take(40).collect::<String>()),
        "bool" => value.to_string(),
        "()" => "nothing, ()".to_owned(),
        "array" => "an array".to_owned(),
        "map" => "a map".to_owned(),
        "Fn" => "a function".to_owned(),
        "range" | "range=" => "a range".to_owned(),
        other => format!(
            "a {}",
            host.engine().map_or_else(|_| "value".to_owned(), |engine| engine.map_type_name(other).to_owned())
        ),
    }
}

/// The name that help gives a value's type.
pub(crate) fn type_of(value: &Dynamic, host: &Host) -> Result<String> {
    Ok(type_name(host.engine()?.map_type_name(value.type_name())).to_owned())
}

pub(crate) fn mismatch(wanted: &str, value: &Dynamic, host: &Host) -> Error {
    Error::new(format!("must be {wanted}, not {}", describe(value, host)))
}

/// Converts a value, naming it in any error.
pub(crate) fn named<T: Argument>(name: impl std::fmt::Display, value: Dynamic, host: &Host) -> Result<T> {
    // A message about an option in a map is a sentence of its own.
    let joint = if T::OPTIONS.is_some() && value.is_map() { ":" } else { "" };
    T::convert(value, host).map_err(|error| Error::new(format!("{name}{joint} {error}")))
}

pub(crate) fn number(value: &Dynamic) -> Option<f64> {
    value.as_float().or_else(|_| value.as_int().map(|whole| whole as f64)).ok()
}

macro_rules! argument {
    ($type:ty, $kind:literal, |$value:ident, $host:ident| $body:expr) => {
        impl Argument for $type {
            const KIND: &'static str = $kind;

            fn convert($value: Dynamic, $host: &Host) -> Result<Self> {
                $body
            }
        }
    };
}

argument!(Dynamic, "any value", |value, _host| Ok(value.flatten()));
argument!(bool, "true or false", |value, host| value.as_bool().map_err(|_| mismatch("true or false", &value, host)));
argument!(f64, "number", |value, host| number(&value)
    .filter(|number| !number.is_nan())
    .ok_or_else(|| mismatch("a number", &value, host)));
argument!(i64, "whole number", |value, host| {
    let whole =
        value.as_float().ok().filter(|number| number.fract() == 0.0 && number.abs() < 9e18).map(|number| number as i64);
    value.as_int().ok().or(whole).ok_or_else(|| mismatch("a whole number", &value, host))
});
argument!(usize, "whole number", |value, host| {
    usize::try_from(i64::convert(value.clone(), host)?).map_err(|_| mismatch("zero or more", &value, host))
});
argument!(String, "text", |value, host| {
    if value.is_string() || value.is_char() {
        Ok(value.to_string())
    } else {
        Err(mismatch("text in quotes", &value, host))
    }
});
argument!(Period, "date", |value, host| {
    let wanted = || mismatch("a date such as \"1985\", \"1985Q1\", \"1985-03\" or \"1985-03-14\"", &value, host);
    if value.is_string() { value.to_string().parse().map_err(|_| wanted()) } else { Err(wanted()) }
});
argument!(Map, "map", |value, host| value.flatten().try_cast_result().map_err(|value| mismatch(
    "a map such as #{ name: value }",
    &value,
    host
)));
argument!(Vector, "Vector or array", |value, host| {
    let value = value.flatten();
    if let Some(series) = value.read_lock::<Series>() {
        return Ok(Vector::of_series(&series));
    }
    match value.try_cast_result::<Vector>() {
        Ok(vector) => Ok(vector),
        Err(value) => {
            let items = items(value).map_err(|value| mismatch("a Vector or an array of numbers", &value, host))?;
            let entry = |(position, item): (usize, &Dynamic)| {
                number(item).ok_or_else(|| {
                    Error::new(format!("must hold only numbers, but entry {position} is {}", describe(item, host)))
                })
            };
            items.iter().enumerate().map(entry).collect::<Result<Vec<f64>>>().map(Vector::from)
        }
    }
});
argument!(Numbers, "Vector or array", |value, host| {
    let values = Vector::convert(value, host)?.into_values();
    match values.iter().position(|value| value.is_nan()) {
        Some(position) => Err(Error::new(format!("must hold only numbers, but entry {position} is NaN"))),
        None => Ok(Self(values)),
    }
});

/// The numbers of a Vector, an array, a range or a Series (without its gaps). None of them is NaN.
pub(crate) struct Numbers(pub(crate) Vec<f64>);

impl std::ops::Deref for Numbers {
    type Target = [f64];

    fn deref(&self) -> &[f64] {
        &self.0
    }
}

/// The entries of an array, a Vector or a range; anything else comes back as the error.
fn items(value: Dynamic) -> std::result::Result<Array, Dynamic> {
    let range = value.read_lock::<Range<i64>>().map(|range| range.clone());
    let range = range.or_else(|| {
        value.read_lock::<RangeInclusive<i64>>().map(|range| *range.start()..range.end().saturating_add(1))
    });
    if let Some(range) = range.filter(|range| range.end.saturating_sub(range.start) <= limits::SAMPLE as i64) {
        return Ok(range.map(Dynamic::from).collect());
    }
    value.try_cast_result::<Array>().or_else(|value| {
        value.try_cast_result::<Vector>().map(|vector| vector.iter().copied().map(Dynamic::from).collect())
    })
}

/// A list. One item will do for a list of one.
impl<T: Argument> Argument for Vec<T> {
    const KIND: &'static str = "array";

    fn convert(value: Dynamic, host: &Host) -> Result<Self> {
        match items(value.flatten()) {
            Ok(items) => items
                .into_iter()
                .enumerate()
                .map(|(position, item)| named(format_args!("is wrong at entry {position}, which"), item, host))
                .collect(),
            Err(single) => Ok(vec![T::convert(single, host)?]),
        }
    }
}

impl<T: Argument> Argument for Option<T> {
    const KIND: &'static str = T::KIND;
    const OPTIONS: Option<OptionList> = T::OPTIONS;
    const OPTIONAL: bool = true;

    fn convert(value: Dynamic, host: &Host) -> Result<Self> {
        if value.is_unit() { Ok(None) } else { T::convert(value, host).map(Some) }
    }
}

impl Argument for Host {
    const KIND: &'static str = "";
    const VISIBLE: bool = false;

    fn convert(_: Dynamic, host: &Host) -> Result<Self> {
        Ok(host.clone())
    }
}

/// A map's keys, in alphabetical order, with their converted values.
pub(crate) fn pairs<T: Argument>(map: Map, host: &Host) -> Result<Vec<(String, T)>> {
    map.into_iter().map(|(key, value)| Ok((key.to_string(), named(format_args!("`{key}`"), value, host)?))).collect()
}

macro_rules! returned {
    ($($type:ty: |$value:ident| $body:expr;)*) => {$(
        impl Returned for $type {
            fn into_value(self) -> Result<Dynamic> {
                let $value = self;
                Ok($body)
            }
        }
    )*};
}

returned! {
    Dynamic: |value| value;
    (): |_value| Dynamic::UNIT;
    bool: |value| value.into();
    i64: |value| value.into();
    usize: |value| (value as i64).into();
    String: |value| value.into();
    &str: |value| value.into();
    Period: |value| value.to_string().into();
    Map: |value| value.into();
    Vector: |value| Dynamic::from(value);
}

/// The last guard against a silent NaN.
impl Returned for f64 {
    fn into_value(self) -> Result<Dynamic> {
        if self.is_nan() {
            Err(Error::new("the result is not defined (NaN) for these values"))
        } else {
            Ok(self.into())
        }
    }
}

/// An array. Return a `Vector` for numbers.
impl<T: Returned> Returned for Vec<T> {
    fn into_value(self) -> Result<Dynamic> {
        self.into_iter().map(T::into_value).collect::<Result<Array>>().map(Dynamic::from)
    }
}

impl<T: Returned> Returned for Result<T> {
    const TYPE: &'static str = T::TYPE;

    fn into_value(self) -> Result<Dynamic> {
        self?.into_value()
    }
}
