//! Pools of forecasters: what a weighting rule sees, applying it, and the weight optimisers.

mod optimise;
