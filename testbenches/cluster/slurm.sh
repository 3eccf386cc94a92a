#!/usr/bin/env bash
# Runs a suite as a Slurm job array, waits for it, and merges the shards.
#
# Usage: slurm.sh SUITE.toml SHARDS FOLDER [SBATCH OPTION...]
# The nodes must see lmecc, Verilator, the suite and FOLDER. Its exit status is that of the merge.
set -euo pipefail

if [ $# -lt 3 ] || ! [[ $2 =~ ^[1-9][0-9]*$ ]]; then
    echo "usage: $0 SUITE.toml SHARDS FOLDER [SBATCH OPTION...]" >&2
    exit 2
fi
suite=$(realpath -- "$1")
shards=$2
lmecc=$(realpath -- "$(command -v "${LMECC:-lmecc}")")

# A bad suite is refused here, and not once in each job.
"$lmecc" regress "$suite" --list >/dev/null
# A new folder for each run, so that no earlier result can stand in for a lost shard.
mkdir -p -- "$3"
cd "$(mktemp -d "$(realpath -- "$3")/run-XXXXXX")"
shift 3
echo "Results go to $PWD" >&2

cat >job.sh <<'JOB'
#!/bin/sh
export RAYON_NUM_THREADS="${SLURM_CPUS_PER_TASK:-1}"
exec "$1" regress "$2" --shard "$SLURM_ARRAY_TASK_ID/$3" -o "shard-$SLURM_ARRAY_TASK_ID.json"
JOB
# A failed shard fails sbatch too; the merge then says what went wrong.
sbatch --wait --job-name lmecc --array "1-$shards" --output shard-%a.log "$@" \
    job.sh "$lmecc" "$suite" "$shards" || true

exec "$lmecc" regress --merge shard-*.json -o results.json --junit results.xml
