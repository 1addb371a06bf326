//! A script's function, held by native code that calls it later.

use std::cell::Cell;

use rhai::{Dynamic, FnPtr};

use super::convert::{Argument, mismatch, named};
use super::{Host, diagnostic};
use crate::Result;
use crate::error::ensure;

/// Closures share the variables they capture, so only a `detached` one may be called on another thread.
#[derive(Clone)]
pub(crate) struct Callback {
    function: FnPtr,
    host: Host,
}

thread_local! {
    /// Rhai counts its depth afresh in each callback, so the nesting of callbacks is counted here.
    static DEPTH: Cell<usize> = const { Cell::new(0) };
}

impl Argument for Callback {
    const KIND: &'static str = "function";

    fn convert(value: Dynamic, host: &Host) -> Result<Self> {
        let function = value
            .flatten()
            .try_cast_result()
            .map_err(|value| mismatch("a function such as `|x| ...`", &value, host))?;
        Ok(Self { function, host: host.clone() })
    }
}

impl Callback {
    /// The same function with its own copy of each captured variable, which later assignments do not reach.
    pub(crate) fn detached(mut self) -> Self {
        self.function.iter_curry_mut().for_each(|captured| *captured = captured.flatten_clone().into_shared());
        self
    }

    pub(crate) fn call<T: Argument>(&self, arguments: Vec<Dynamic>) -> Result<T> {
        ensure!(DEPTH.get() < 16, "models and rules call each other too deeply; does one call itself?");
        let (engine, functions) = (self.host.engine()?, self.host.state().functions.clone());
        DEPTH.set(DEPTH.get() + 1);
        let result = self.function.call::<Dynamic>(&engine, &functions, arguments);
        DEPTH.set(DEPTH.get() - 1);
        named("its result", result.map_err(|error| diagnostic::explain(*error, &self.host))?, &self.host)
    }
}
