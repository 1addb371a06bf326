#!/usr/bin/env bash
# Spreads a script's costly fits over a Slurm job array, then gathers them in a final job.
#
#   examples/cluster/submit.sh 16 gerard_nimark iterations=1000000
#
# Each task takes one core, or N of them with `--threads N` after the script's name.
#
# Run it in a folder that every node sees. Set the partition, account and time limit as for any job, for example with
# SBATCH_PARTITION, SBATCH_ACCOUNT and SBATCH_TIMELIMIT. To resume after a failure, run the same command again.
set -euo pipefail

tasks=${1:?usage: submit.sh TASKS SCRIPT [name=value ...] [--threads N]}
shift

# Slurm runs the command with sh, which knows single quotes but not the escapes of bash's printf %q.
quoted() { printf "'%s' " "${1//\'/$quote}"; }
quote="'\\''"
threads=1
words=("${FANCAST:-fancast}" run --cache cache)
while (($#)); do
    case $1 in
        --threads) threads=${2:?--threads needs a number}; shift ;;
        --threads=*) threads=${1#*=} ;;
        *) words+=("$1") ;;
    esac
    shift
done
run=$(for word in "${words[@]}" --threads "$threads"; do quoted "$word"; done)

array=$(sbatch --parsable --job-name=fancast-fits --array="1-$tasks" --cpus-per-task="$threads" \
    --output=fits-%a.log --wrap="$run --shard slurm")

# With afterany the final job runs even if a task failed, and computes whatever that task left undone.
sbatch --job-name=fancast-gather --dependency="afterany:${array%%;*}" --cpus-per-task="$threads" \
    --output=results.log --wrap="$run --out results"
