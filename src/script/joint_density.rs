//! The script's joint density.

use std::sync::Arc;

use rhai::Dynamic;

use crate::density::Joint;
use crate::{Error, Result};

/// A joint density whose variables have names.
#[derive(Clone)]
pub(crate) struct JointDensity {
    pub(crate) variables: Arc<[String]>,
    pub(crate) joint: Joint,
}

impl JointDensity {
    /// A Density if there is one variable, else a JointDensity.
    pub(crate) fn value(variables: &Arc<[String]>, joint: &Joint) -> Dynamic {
        joint.single().map_or_else(
            || Dynamic::from(Self { variables: variables.clone(), joint: joint.clone() }),
            |density| Dynamic::from(density.clone()),
        )
    }

    pub(crate) fn position(&self, name: &str) -> Result<usize> {
        self.variables
            .iter()
            .position(|variable| variable == name)
            .ok_or_else(|| Error::unknown("variable", name, &*self.variables))
    }
}
