//! Damaged files are refused, and pools cost no second copy of their members.

use super::*;
use crate::Stream;
use crate::backtest::{Options, backtest};
use crate::combine::{Past, Rule};
use crate::data::dataset;
use crate::model::Model;

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/files/{name}.fancast", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn message(bytes: &[u8]) -> String {
    Backtest::read(bytes).err().map(|error| error.to_string()).unwrap_or_default()
}

fn equal(past: &Past) -> Result<Vec<f64>> {
    Ok(vec![1.0; past.names().len()])
}

#[test]
fn a_cut_changed_or_newer_file_is_refused() {
    let whole = fixture("version_1");
    for at in (1..whole.len()).step_by(37) {
        assert!(message(&whole[..at]).contains("cut off"), "{at}");
        let mut changed = whole.clone();
        changed[at] ^= 4;
        assert!(message(&changed).contains(if at < 16 { "not a saved backtest" } else { "damaged" }), "{at}");
    }
    assert!(message(&[&whole[..], b"\n"].concat()).contains("damaged"));
    assert!(message(b"").contains("not a saved backtest"));
    let mut newer = whole;
    newer[16] = VERSION as u8 + 1;
    assert!(message(&newer).contains("newer release"));
}

#[test]
fn nonsense_behind_a_good_checksum_never_panics() {
    let mut stream = Stream::new(1, "stored");
    let rounds = std::env::var("FANCAST_FUZZ").ok().and_then(|rounds| rounds.parse().ok()).unwrap_or(3000) / 10;
    let files = ["version_1", "version_1_joint"].map(fixture);
    let mut refused = 0;
    for round in 0..rounds {
        let mut bytes = files[round % 2].clone();
        let (header, body) = bytes.split_at_mut(HEADER);
        for _ in 0..=stream.index(3) {
            body[stream.index(body.len())] = [0, 1, 0x7f, 0xff, stream.index(256) as u8][stream.index(5)];
        }
        header[28..].copy_from_slice(&Sha256::digest(&*body));
        let Ok(record) = Backtest::read(&bytes[..]) else {
            refused += 1;
            continue;
        };
        for name in record.names() {
            let horizon = record.horizons()[0];
            drop((record.log_scores(name, horizon), record.weights(name, horizon), record.forecast(name, None)));
            drop(record.conditional_pits(name, horizon, &record.targets()));
        }
        drop(record.combine(&[("equal", &equal as Rule)], &Default::default()));
    }
    assert!(refused > rounds / 10 && refused < rounds, "{refused} of {rounds}");
}

#[test]
fn pools_that_double_at_each_level_are_refused() {
    let bytes = fixture("version_1");
    let mut record: layout::Record = postcard::from_bytes(&bytes[HEADER..]).unwrap();
    for _ in 0..60 {
        let last = record.densities.len() as u32 - 1;
        record.densities.push(layout::Density::LinearPool(vec![(0.5, last), (0.5, last)]));
    }
    assert!(message(&sealed(&(record, Default::default())).unwrap()).contains("nested too deeply"));
}

#[test]
fn pools_share_their_members_draws_on_disk_and_after_loading() {
    let mut options = Options::new(&["tbill"]);
    (options.horizons, options.from, options.to) = (vec![3], "2010Q1".parse().ok(), "2011Q4".parse().ok());
    let models = [1, 2].map(|lags| Model::ar("tbill", lags).unwrap().draws(300).unwrap());
    let record = backtest(&models, &dataset("us_quarterly").unwrap(), &options).unwrap();
    let pools = record.combine(&[("a", &equal as Rule), ("b", &|_| Ok(vec![1.0, 2.0]))], &Default::default()).unwrap();
    let stored = |record: &Backtest| sealed(&pack::record(record).unwrap()).unwrap();
    let (alone, together) = (stored(&record), stored(&record.join(&pools).unwrap()));
    assert!(alone.len() > 16 * 300 * 16 && together.len() < alone.len() + 1000, "{} {}", alone.len(), together.len());
    assert!(stored(&Backtest::read(&together[..]).unwrap()) == together);
}

#[test]
fn masses_bounds_and_exponentials_come_back_to_the_last_digit() {
    use crate::backtest::{Entry, Forecaster, Track};
    use crate::density::{Joint, tests::transformed::unusual};

    let pair = Joint::student(2, 6.0, |_| 0.0, |i, j| if i == j { 1.0 } else { 0.5 }).unwrap();
    let singles = unusual().into_iter().map(Joint::from).collect();
    let joints = unusual().into_iter().map(|new| pair.with_marginals(vec![None, Some(new)]).unwrap()).collect();
    for (file, all) in [("version_1", singles), ("version_1_joint", joints)] {
        let (record, all): (_, Vec<Joint>) = (Backtest::read(&fixture(file)[..]).unwrap(), all);
        let track = Track::new(2, "2000Q1".parse().unwrap(), all.iter().cloned().map(Entry::Made).collect());
        let record = record.with_forecasters(vec![Forecaster::new("a", vec![track])]).unwrap();
        let loaded = Backtest::read(&sealed(&pack::record(&record).unwrap()).unwrap()[..]).unwrap();
        assert_eq!(loaded.track("a", 2).unwrap().forecasts().count(), all.len());
        for (before, (_, after)) in all.iter().zip(loaded.track("a", 2).unwrap().forecasts()) {
            let numbers = |joint: &Joint| {
                let (count, last) = (joint.dimension(), joint.marginal(joint.dimension() - 1).unwrap());
                [0.0, 1.7].map(|y| [joint.log_pdf(&vec![y; count]).unwrap(), last.crps(y), last.cdf(y)])
            };
            assert_eq!(numbers(before), numbers(after));
        }
    }
}
