#!/usr/bin/env bash
# Submits a run as a Slurm job array, and a merge that waits for it. Prints the merge's job number.
#
#     configs/slurm.sh SHARDS DIR COMMAND [ARGUMENTS]...
#     configs/slurm.sh 100 big simulate pbpb5020 --particles 1e11
#
# Shards go to DIR/shards, logs to DIR/logs and the result to DIR/merged. If jobs die, give the same command
# again: finished shards stay, and the others go on from their checkpoints.
#
# RDM_MC names the program. SLURM_OPTIONS goes to sbatch, such as "--cpus-per-task=8 --time=30 --partition=short".
set -euo pipefail

if [ $# -lt 3 ] || ! [[ $1 =~ ^[1-9][0-9]*$ ]]; then
    echo "usage: $0 SHARDS DIR simulate|events [ARGUMENTS]..." >&2
    exit 2
fi
shards=$1 dir=$2
shift 2
program=$(command -v "${RDM_MC:-rdm-mc}") || {
    echo "cannot find ${RDM_MC:-rdm-mc}; install it, or set RDM_MC to its path" >&2
    exit 2
}
if [ -e "$dir/merged/summary.json" ]; then
    echo "$dir/merged already holds a result; choose another folder" >&2
    exit 2
fi
read -ra options <<< "${SLURM_OPTIONS:-}"
mkdir -p "$dir/logs"

# With exec, Slurm's SIGTERM reaches the program, which then writes a checkpoint.
submit() {
    local job
    job=$(sbatch --parsable ${options[@]+"${options[@]}"} "${@:1:3}" /dev/stdin "$program" "${@:4}" <<< $'#!/bin/sh\nexec "$@"') || exit
    echo "${job%%;*}"
}

array=$(submit --job-name=rdm-mc --array="0-$((shards - 1))" --output="$dir/logs/shard-%a.log" \
    "$@" --shard auto --out "$dir/shards" --resume)
# The merge runs however the shards end, so that its log names those that are missing.
submit --job-name=rdm-mc-merge --dependency="afterany:$array" --output="$dir/logs/merge.log" \
    merge "$dir/shards" --out "$dir/merged"
