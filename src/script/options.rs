//! A function's options, each declared once.
//!
//! From that declaration come its line in the help, its completion, its conversion, and the refusal of other names.
//! An option that a binding does not read is an unused field, which the compiler reports.

use rhai::Map;

use super::Host;
use super::catalogue::OptionList;
use super::convert::{Argument, named};
use crate::{Error, Result};

/// What `options!` implements.
pub(crate) trait OptionSet: Sized {
    const LIST: OptionList;

    /// Takes its own options out of a map.
    fn take(map: &mut Map, host: &Host) -> Result<Self>;

    /// Refuses an option that is not in the list, offering the nearest.
    fn read(mut map: Map, host: &Host) -> Result<Self> {
        let known = Self::LIST.names();
        match map.keys().find(|name| !known.contains(&name.as_str())) {
            Some(name) => Err(Error::unknown("option", name, known)),
            None => Self::take(&mut map, host),
        }
    }
}

/// One option's value. One that is set to `()` counts as not given.
pub(crate) fn take<T: Argument>(map: &mut Map, name: &str, default: Option<T>, host: &Host) -> Result<T> {
    let value = map.remove(name).unwrap_or_default().flatten();
    match default {
        Some(default) if value.is_unit() => Ok(default),
        None if value.is_unit() && !T::OPTIONAL => {
            Err(Error::new(format!("the option `{name}` is needed, as in #{{ {name}: ... }}")))
        }
        _ => named(format_args!("the option `{name}`"), value, host),
    }
}

/// Declares a struct that a binding can take as its last parameter, from a map that a call may leave out.
///
/// ```text
/// options! {
///     struct Sampling {
///         /// the columns to use
///         columns: Vec<String>,
///         /// 4500 and 500 by default
///         iterations: usize = 4500,
///         burn_in: Option<usize>,
///     } + style: Style
/// }
/// ```
///
/// A field with neither a default nor an `Option` type is needed. Its doc comment is its help, and one without shares
/// the line of the field before it. `+ field: Set` takes in another set. After `struct Set of "chart"`, only the help
/// of `chart` lists the set, and other functions point there.
macro_rules! options {
    ($(
        $(#[$attribute:meta])*
        $visibility:vis struct $name:ident $(of $home:literal)? {
            $($(#[doc = $help:literal])* $field:ident: $type:ty $(= $default:expr)?),* $(,)?
        } $(+ $part:ident: $set:ident)*
    )*) => {$(
        $(#[$attribute])*
        $visibility struct $name {
            $($visibility $field: $type,)*
            $($visibility $part: $set,)*
        }

        impl $crate::script::options::OptionSet for $name {
            const LIST: $crate::script::catalogue::OptionList = $crate::script::catalogue::OptionList {
                home: concat!($($home)?),
                own: &[$((stringify!($field), concat!($($help),*))),*],
                included: &[$(<$set as $crate::script::options::OptionSet>::LIST),*],
            };

            fn take(map: &mut rhai::Map, host: &$crate::script::Host) -> $crate::Result<Self> {
                Ok(Self {
                    $($field: $crate::script::options::take(
                        map, stringify!($field), None$(.or(Some($default)))?, host
                    )?,)*
                    $($part: $crate::script::options::OptionSet::take(map, host)?,)*
                })
            }
        }

        impl $crate::script::convert::Argument for $name {
            const KIND: &'static str = "map";
            const OPTIONAL: bool = true;
            const OPTIONS: Option<$crate::script::catalogue::OptionList> =
                Some(<Self as $crate::script::options::OptionSet>::LIST);

            fn convert(value: rhai::Dynamic, host: &$crate::script::Host) -> $crate::Result<Self> {
                let map = <Option<rhai::Map> as $crate::script::convert::Argument>::convert(value, host)?;
                $crate::script::options::OptionSet::read(map.unwrap_or_default(), host)
            }
        }
    )*};
}

pub(crate) use options;
