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
# There "--array=%10" lets ten shards run at a time. `scancel -s USR1 JOB` has every shard save a checkpoint.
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
if [[ $dir == *\\* ]]; then
    echo "Slurm cannot write logs to a path with a backslash; choose another folder" >&2
    exit 2
fi

# The array is this script's own, so only its throttle is taken from the options.
read -ra given <<< "${SLURM_OPTIONS:-}"
options=() throttle=
for ((i = 0; i < ${#given[@]}; i++)); do
    case ${given[i]} in
        -a | --array) range=${given[++i]:-} ;;
        -a* | --array=*) range=${given[i]} ;;
        *) options+=("${given[i]}") && continue ;;
    esac
    if [[ $range != *%* ]]; then
        echo "SHARDS sets the array; in SLURM_OPTIONS, give only a throttle such as --array=%10" >&2
        exit 2
    fi
    throttle=%${range##*%}
done

mkdir -p "$dir/logs"
logs=$(cd "$dir/logs" && pwd)
# In the name of a log, Slurm reads % as the start of a pattern.
logs=${logs//%/%%}

# The program runs as a step, so that Slurm's signals reach it.
submit() {
    local job script='#!/bin/sh
exec srun --ntasks=1 --nodes=1 ${SLURM_CPUS_PER_TASK:+--cpus-per-task=$SLURM_CPUS_PER_TASK} "$@"'
    job=$(sbatch --parsable ${options[@]+"${options[@]}"} "${@:1:3}" /dev/stdin "$program" "${@:4}" <<< "$script") || exit
    echo "${job%%;*}"
}

array=$(submit --job-name=rdm-mc --array="0-$((shards - 1))$throttle" --output="$logs/shard-%a.log" \
    "$@" --shard "auto/$shards" --out "$dir/shards" --resume)
# The merge runs however the shards end, so that its log names those that are missing.
submit --job-name=rdm-mc-merge --dependency="afterany:$array" --output="$logs/merge.log" \
    merge "$dir/shards" --out "$dir/merged"
