//! The `--shard` flag, and what a run says about its cache.

use std::sync::atomic::Ordering;

use super::Failure;
use crate::backtest::{Cache, Shard};

/// Reads `I/N`, or `slurm` for this task's place in a job array.
pub(super) fn parse(text: &str) -> Result<Shard, String> {
    if text == "slurm" {
        return from_slurm(|name| std::env::var(name).ok());
    }
    let numbers = text.split_once('/').and_then(|(index, count)| Some((index.parse().ok()?, count.parse().ok()?)));
    match numbers {
        Some((index, count)) if count > 0 && index <= count => Ok(Shard { index, count }),
        _ => Err("write I/N, with I from 1 to N, or `slurm` inside a job array".to_owned()),
    }
}

fn from_slurm(variable: impl Fn(&str) -> Option<String>) -> Result<Shard, String> {
    let number = |part: &str| {
        let name = format!("SLURM_ARRAY_TASK_{part}");
        variable(&name)
            .and_then(|text| text.parse::<usize>().ok())
            .ok_or(format!("{name} is not set; submit the job with `sbatch --array=1-N`"))
    };
    let (id, first, last, count) = (number("ID")?, number("MIN")?, number("MAX")?, number("COUNT")?);
    let step = number("STEP").unwrap_or(1).max(1);
    if count == 0 || !(first..=last).contains(&id) || (last - first) / step + 1 != count {
        return Err("the job array's task numbers are not evenly spaced; use a range such as --array=1-8, or give I/N"
            .to_owned());
    }
    Ok(Shard { index: (id - first) / step + 1, count })
}

/// Says what was computed and what was found. In a shard, a script that stumbles over the stand-ins for other shards'
/// fits has not failed: the final run computes whatever is missing, and meets any real error again.
pub(super) fn conclude(cache: &Cache, outcome: Result<(), Failure>, quiet: bool) -> Result<(), Failure> {
    let [computed, found, left] =
        [&cache.computed, &cache.found, &cache.left_to_others].map(|count| count.load(Ordering::Relaxed));
    if !quiet {
        let others = if cache.shard.is_some() { format!(", {left} left to other shards") } else { String::new() };
        super::terminal::say(&format!("cache: {computed} fits computed, {found} found{others}"));
    }
    match outcome {
        Err(Failure::Script(message)) if left > 0 => {
            super::terminal::say(&format!(
                "warning: this shard stopped early, perhaps for want of the other shards' fits:\n{message}"
            ));
            Ok(())
        }
        outcome => outcome,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn slurm(values: [&str; 5]) -> Result<Shard, String> {
        let names = ["ID", "MIN", "MAX", "COUNT", "STEP"];
        from_slurm(|name| names.iter().position(|part| name.ends_with(part)).map(|at| values[at].to_owned()))
    }

    #[test]
    fn a_job_array_may_start_anywhere_and_step_but_not_skip() {
        assert_eq!(slurm(["0", "0", "7", "8", "1"]), Ok(Shard { index: 1, count: 8 }));
        assert_eq!(slurm(["14", "10", "14", "3", "2"]), Ok(Shard { index: 3, count: 3 }));
        assert!(slurm(["5", "1", "9", "3", "1"]).is_err());
        assert!(parse("9/8").is_err() && parse("1/0").is_err());
    }
}
