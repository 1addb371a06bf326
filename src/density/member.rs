//! What a pool or a transformation needs of the densities that it is made from.

use super::law::Law;
use super::student::Student;

/// `Density` is the one implementation. Its kinds see it through this trait, since it is made of them.
pub(crate) trait Member {
    fn law(&self) -> &dyn Law;

    /// Its parameters, if it is a t or a normal.
    fn as_student(&self) -> Option<&Student>;
}
