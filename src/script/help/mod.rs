//! Help on functions, made from what they are registered with.

pub(crate) mod catalogue;
