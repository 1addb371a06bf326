//! `--cache` and `--shard`: whatever happens to the runs, the result is that of one plain run.

use std::path::{Path, PathBuf};
use std::process::Stdio;
use std::time::Duration;

use crate::common::{US, command, run_in};

/// A folder with a script of 12 costly fits, or 13 with `end=2015Q4`.
fn folder() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    let script = format!(
        r#"{US}
        let data = data.between("1990Q1", arg("end", "2015Q3"));
        let models = [VAR(core, 1).draws(arg("draws", 3400)).named("costly"), VAR(core, 1).direct()];
        let record = backtest(models, data, #{{ target: core, first_origin: "2012Q4", horizons: [1, 3] }});
        let pools = record.combine(#{{ pool: log_score_weights }});
        print(`${{pools.log_scores("pool", 3).sum()}} ${{record.marginal("rate").past(3, "2014Q1").select("costly").bic[0]}}`);
        pools.forecast("pool").quantiles([0.5]).save("forecast.csv");
        print(arg("town", ""));"#
    );
    std::fs::write(folder.path().join("s.rhai"), script).unwrap();
    folder
}

/// What the script prints and saves, and what it says about the cache.
fn run(folder: &Path, more: &[&str]) -> (String, String) {
    let run = run_in(folder, &[&["run", "s.rhai"], more].concat());
    let note = run.stderr.lines().find_map(|line| line.strip_prefix("cache: ")).unwrap_or_default().to_owned();
    (run.output() + std::fs::read_to_string(folder.join("forecast.csv")).unwrap_or_default().as_str(), note)
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    let list = |folder: PathBuf| std::fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    list(folder.join("c"))
        .flat_map(list)
        .filter(|path| path.extension().is_some_and(|ending| ending == "fit"))
        .collect()
}

#[test]
fn a_new_quarter_or_a_damaged_entry_costs_only_itself() {
    let folder = folder();
    let cached = |more: &[&str]| run(folder.path(), &[&["--cache", "c"], more].concat());
    let plain = run(folder.path(), &[]).0;
    assert_eq!(cached(&[]), (plain.clone(), "12 fits computed, 0 found".to_owned()));
    assert_eq!(cached(&[]), (plain.clone(), "0 fits computed, 12 found".to_owned()));

    let files = entries(folder.path());
    let mut bytes = std::fs::read(&files[0]).unwrap();
    std::fs::write(&files[1], &bytes).unwrap();
    std::fs::write(&files[2], &bytes[..100]).unwrap();
    bytes[5000] ^= 1;
    std::fs::write(&files[0], bytes).unwrap();
    assert_eq!(cached(&[]), (plain, "3 fits computed, 9 found".to_owned()));

    assert_eq!(
        cached(&["end=2015Q4"]),
        (run(folder.path(), &["end=2015Q4"]).0, "1 fits computed, 12 found".to_owned())
    );
    assert_eq!(cached(&["--seed", "2"]).1, "12 fits computed, 0 found");
}

#[cfg(target_os = "linux")]
#[test]
fn another_build_finds_nothing() {
    let folder = folder();
    let copy = folder.path().join(Path::new(env!("CARGO_BIN_EXE_fancast")).file_name().unwrap());
    let note = || {
        let mut command = std::process::Command::new(&copy);
        command.args(["run", "s.rhai", "end=2013Q1", "--cache", "c"]).current_dir(folder.path());
        // A process that another test starts may hold the new file open for a moment.
        let output =
            (0..100).find_map(|_| command.output().inspect_err(|_| std::thread::sleep(Duration::from_millis(20))).ok());
        String::from_utf8(output.unwrap().stderr).unwrap()
    };
    run_in(folder.path(), &["run", "s.rhai", "end=2013Q1", "--cache", "c"]);
    std::fs::copy(env!("CARGO_BIN_EXE_fancast"), &copy).unwrap();
    assert!(note().contains("0 fits computed, 2 found"));
    std::io::Write::write_all(&mut std::fs::File::options().append(true).open(&copy).unwrap(), b"0").unwrap();
    assert!(note().contains("2 fits computed, 0 found"));
}

#[test]
fn only_the_horizons_asked_for_are_computed_and_kept() {
    let bytes = |horizons: &str| {
        let folder = tempfile::tempdir().unwrap();
        let script = format!(
            r#"{US} backtest(AR("rate", 1).direct().student_errors(#{{ iterations: 200, burn_in: 0 }}), data,
                #{{ target: "rate", from: "2015Q4", to: "2015Q4", horizons: {horizons} }});"#
        );
        run_in(folder.path(), &["-e", &script, "--cache", "c"]).output();
        entries(folder.path()).iter().map(|file| file.metadata().unwrap().len()).max().unwrap()
    };
    assert!(bytes("[12]") < 2 * bytes("[1]"));
}

#[test]
fn a_killed_run_resumes() {
    let folder = folder();
    let arguments = ["draws=12000", "--cache", "c", "--threads", "1"];
    let mut child = command(folder.path())
        .args(["run", "s.rhai"])
        .args(arguments)
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    while entries(folder.path()).is_empty() && child.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_millis(1));
    }
    child.kill().unwrap();
    assert!(!child.wait().unwrap().success());
    let kept = entries(folder.path()).len();
    let resumed = run(folder.path(), &arguments);
    assert_eq!(resumed, (run(folder.path(), &arguments[..1]).0, format!("{} fits computed, {kept} found", 12 - kept)));
}

#[test]
fn shards_that_share_a_folder_add_up_to_one_run() {
    let folder = folder();
    let path = folder.path();
    std::thread::scope(|scope| {
        for shard in ["1/3", "2/3", "3/3"] {
            scope.spawn(move || {
                assert_eq!(
                    run(path, &["--cache", "c", "--shard", shard]),
                    (String::new(), "4 fits computed, 0 found, 8 left to other shards".to_owned())
                )
            });
        }
    });
    assert_eq!(run(path, &["--cache", "c"]), (run(path, &[]).0, "0 fits computed, 12 found".to_owned()));
    assert_eq!(run_in(path, &["run", "s.rhai", "--shard", "1/3"]).code, Some(2));
}

#[cfg(unix)]
#[test]
fn the_cluster_example_gathers_its_array() {
    use std::os::unix::fs::PermissionsExt;
    // An sbatch that runs each task at once, with the variables that Slurm would set.
    const SBATCH: &str = r#"#!/usr/bin/env bash
        tasks=1
        for flag; do case $flag in --array=*) tasks=${flag##*-};; --output=*) log=${flag#*=};; --wrap=*) job=${flag#*=};; esac; done
        export SLURM_ARRAY_TASK_MIN=1 SLURM_ARRAY_TASK_MAX=$tasks SLURM_ARRAY_TASK_COUNT=$tasks
        for id in $(seq $tasks); do SLURM_ARRAY_TASK_ID=$id sh -c "$job" > "$log" 2>&1; done
        echo "$@" >> submitted
        echo 1"#;
    let folder = folder();
    let path = folder.path();
    std::fs::write(path.join("sbatch"), SBATCH).unwrap();
    std::fs::set_permissions(path.join("sbatch"), std::fs::Permissions::from_mode(0o755)).unwrap();
    let town = "town=Tromsø's \"$HOME\" & \\ `a`\tb";
    let plain = run_in(path, &["run", "s.rhai", town]).output();
    let mut submit = std::process::Command::new("bash");
    submit.args([concat!(env!("CARGO_MANIFEST_DIR"), "/examples/cluster/submit.sh"), "2", "s.rhai"]).current_dir(path);
    submit.args([town, "--threads", "2"]).env("LC_ALL", "C");
    submit
        .env("FANCAST", env!("CARGO_BIN_EXE_fancast"))
        .env("PATH", format!("{}:{}", path.display(), std::env::var("PATH").unwrap()));
    assert!(submit.output().unwrap().status.success());
    let submitted = std::fs::read_to_string(path.join("submitted")).unwrap();
    assert_eq!(["--cpus-per-task=2", "'--threads' '2'"].map(|flag| submitted.matches(flag).count()), [2, 2]);
    assert_eq!(
        std::fs::read_to_string(path.join("results.log")).unwrap(),
        format!("{plain}cache: 0 fits computed, 12 found\n")
    );
}
