//! A model given as a function of the data and the horizon.

use std::sync::Arc;

use super::{Cost, Family, Fitted, Frequencies, Model, Modifier, Request, Settings};
use crate::Result;
use crate::data::{Frame, Period, Table};
use crate::density::{Density, Joint};
use crate::error::bail;

type Function = dyn Fn(&Frame, usize) -> Result<Density> + Send + Sync;

struct Custom {
    name: String,
    /// The variable that it forecasts, or none if it does not say.
    variables: Vec<String>,
    function: Arc<Function>,
}

struct CustomFit {
    data: Frame,
    function: Arc<Function>,
}

impl Model {
    /// A model that gives the target's density from the data up to the origin and the horizon.
    ///
    /// A backtest calls it on one thread, in date order.
    pub fn custom(
        name: &str,
        function: impl Fn(&Frame, usize) -> Result<Density> + Send + Sync + 'static,
    ) -> Result<Self> {
        crate::error::ensure!(!name.trim().is_empty(), "a model's name cannot be empty");
        Ok(Self::new(Custom { name: name.to_owned(), variables: Vec::new(), function: Arc::new(function) }))
    }

    /// A custom model that says which column it forecasts.
    pub fn custom_of(
        name: &str,
        variable: &str,
        function: impl Fn(&Frame, usize) -> Result<Density> + Send + Sync + 'static,
    ) -> Result<Self> {
        let (function, variables) = (Arc::new(function), vec![variable.to_owned()]);
        crate::error::ensure!(!name.trim().is_empty(), "a model's name cannot be empty");
        Ok(Self::new(Custom { name: name.to_owned(), variables, function }))
    }
}

/// A function cannot be told from another, so it is never cached.
impl std::fmt::Debug for Custom {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.name)
    }
}

impl Family for Custom {
    fn name(&self) -> String {
        self.name.clone()
    }

    fn variables(&self) -> &[String] {
        &self.variables
    }

    fn inputs(&self) -> Vec<String> {
        Vec::new()
    }

    fn is_direct(&self, _: &Settings) -> bool {
        true
    }

    fn frequencies(&self) -> Frequencies {
        Frequencies::Any
    }

    fn accepts(&self, modifier: Modifier) -> bool {
        matches!(modifier, Modifier::Rolling | Modifier::Since | Modifier::Direct)
    }

    fn last_origin(&self, data: &Frame, _: &Settings) -> Result<Period> {
        self.variables.iter().try_for_each(|variable| data.get(variable).map(drop))?;
        super::design::last_common_period(data, data.names())
    }

    /// `rolling` and `since` cut the data that the function sees.
    fn fit(&self, request: &Request) -> Result<Arc<dyn Fitted>> {
        let (settings, origin) = (request.settings, request.origin);
        let window = settings.rolling.map(|rows| origin - (rows as i64 - 1));
        let data = match window.max(settings.since.map(|date| date.first_at(origin.frequency()))) {
            Some(first) if first > origin => bail!("its sample starts at {first}, after the origin"),
            Some(first) => request.data.map(|series| series.between(first, series.span().map_or(first, |span| span.1))),
            None => request.data.clone(),
        };
        Ok(Arc::new(CustomFit { data, function: self.function.clone() }))
    }

    fn cost(&self, _: &Settings) -> Cost {
        Cost::Script
    }
}

impl Fitted for CustomFit {
    fn forecast(&self, _: &[usize], horizons: &[usize]) -> Result<Vec<Joint>> {
        horizons.iter().map(|&horizon| (self.function)(&self.data, horizon).map(Joint::from)).collect()
    }

    fn summary(&self) -> Result<Table> {
        Ok(Table::default().with_note("A custom model has no estimates to show."))
    }
}
