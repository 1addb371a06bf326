//! The script functions: a file for each subject.

mod algebra;
mod arrays;
mod attempts;
mod backtests;
mod bayes;
mod bridge;
mod chart_options;
mod charts;
mod data;
mod dates;
mod days;
mod densities;
mod density_arithmetic;
mod dsge;
mod evaluate;
mod files;
mod forecast_charts;
mod inspect;
mod judgement;
mod language;
mod models;
mod nowcasts;
mod past;
mod paths;
mod report;
mod revision;
mod rounding;
mod running;
mod saving;
mod state_space;
mod statistical_tests;
mod structural;
mod tables;
mod vectors;

use super::api::Api;
use super::convert::script_type;
use super::joint_density::JointDensity;
use crate::backtest::Backtest;
use crate::combine::{Matrix, Past};
use crate::data::{Frame, Series, Table};
use crate::density::Density;
use crate::model::{Fit, Forecast, Model};

script_type! {
    Series => "Series",
    Frame => "Frame",
    Table => "Table",
    Model => "Model",
    Fit => "Fit",
    Forecast => "Forecast",
    Density => "Density",
    JointDensity => "JointDensity",
    Backtest => "Backtest",
    Past => "Past",
    Matrix => "Matrix",
}

pub(super) fn register(api: &mut Api) {
    super::show::register(api);
    running::register(api);
    attempts::register(api);
    language::register(api);
    vectors::register(api);
    data::register(api);
    inspect::register(api);
    models::register(api);
    dsge::register(api);
    bayes::register(api);
    bridge::register(api);
    state_space::register(api);
    structural::register(api);
    nowcasts::register(api);
    densities::register(api);
    density_arithmetic::register(api);
    paths::register(api);
    judgement::register(api);
    revision::register(api);
    backtests::register(api);
    past::register(api);
    files::register(api);
    charts::register(api);
    forecast_charts::register(api);
    report::register(api);
    evaluate::register(api);
    days::register(api);
    statistical_tests::register(api);
    tables::register(api);
    algebra::register(api);
}
