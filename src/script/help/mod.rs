//! `help`, made from the catalogue of functions.

mod pages;
mod reference;
mod search;

pub(crate) use self::pages::{datasets, page};
pub(crate) use self::reference::reference;
