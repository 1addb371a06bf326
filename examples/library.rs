//! fancast as a Rust library: backtest two models, pool them by a rule of our own, and score the pool.
//!
//! Run it with `cargo run --example library`.

use fancast::backtest::{Options, backtest};
use fancast::combine::{self, Past};
use fancast::data::{Frame, dataset};
use fancast::model::Model;

fn main() -> fancast::Result<()> {
    fancast::on_warning(|message| eprintln!("warning: {message}"));
    let us = dataset("us_quarterly")?;
    let data = Frame::new([("inflation", us.get("deflator")?.growth()?), ("rate", us.get("tbill")?.clone())])?;

    let models = [Model::ar("inflation", 2)?, Model::var(&["inflation", "rate"], 4)?.rolling(60)?];
    let mut options = Options::new(&["inflation"]);
    options.from = Some("1985Q1".parse()?);
    let record = backtest(&models, &data, &options)?;

    let recent = |past: &Past| past.last(40).optimal_weights("log_score");
    let pools = record.combine(&[("recent", &recent)], &combine::Options::default())?;

    let scores: Vec<f64> = pools.log_scores("recent", 1)?.observations().map(|(_, score)| score).collect();
    println!("mean log score: {:.3}", scores.iter().sum::<f64>() / scores.len() as f64);
    let next = pools.forecast("recent", None)?.density("inflation", 1)?;
    println!("next quarter: {:.1} to {:.1} with probability 0.9", next.quantile(0.05)?, next.quantile(0.95)?);
    Ok(())
}

#[test]
fn it_runs() {
    assert_eq!(main(), Ok(()));
}
