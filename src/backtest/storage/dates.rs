//! How frequencies and dates are stored.

use crate::data::{Frequency, Period};

/// In the order of their stored codes.
pub(super) const FREQUENCIES: [Frequency; 13] = {
    use Frequency::{Annual, BusinessDaily, Daily, HalfYearly, Monthly, Quarterly, Weekly};
    [
        Annual,
        HalfYearly,
        Quarterly,
        Monthly,
        Daily,
        Weekly(0),
        Weekly(1),
        Weekly(2),
        Weekly(3),
        Weekly(4),
        Weekly(5),
        Weekly(6),
        BusinessDaily,
    ]
};

/// The period from which stored dates count.
pub(super) fn epoch(frequency: Frequency) -> Period {
    Period::containing(frequency, jiff::civil::date(1970, 1, 1))
}
