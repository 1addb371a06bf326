#!/usr/bin/env bash
# Spreads a script's costly fits over a Slurm job array, then gathers them in a final job.
#
#   examples/cluster/submit.sh 16 gerard_nimark iterations=1000000
#
# Run it in a folder that every node sees. Set the partition, account and time limit as for any job, for example with
# SBATCH_PARTITION, SBATCH_ACCOUNT and SBATCH_TIMELIMIT. To resume after a failure, run the same command again.
set -euo pipefail

tasks=${1:?usage: submit.sh TASKS SCRIPT [name=value ...]}
shift
run=$(printf '%q ' "${FANCAST:-fancast}" run "$@" --cache cache --threads 1)

array=$(sbatch --parsable --job-name=fancast-fits --array="1-$tasks" --output=fits-%a.log --wrap="$run --shard slurm")

# With afterany the final job runs even if a task failed, and computes whatever that task left undone.
sbatch --job-name=fancast-gather --dependency="afterany:${array%%;*}" --output=results.log --wrap="$run --out results"
