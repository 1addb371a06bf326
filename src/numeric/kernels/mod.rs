//! The linear algebra that is kept beside nalgebra's, because it does better at the sizes where it is used.
//!
//! `docs/performance.md` has the measurements. Anything else should use nalgebra.

pub(crate) mod dense;
pub(crate) mod jacobi;
