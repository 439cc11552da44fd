#!/bin/bash
# One search over a Slurm job array, a shard for each task:
#
#   job=$(sbatch --parsable --array=1-16 search.sbatch run --time 10m -- ./app)
#   srun --dependency="afterany:$job" sh -c "impact merge impact-$job/*.json"
#
# The arguments are those of `impact`, which must be on PATH. Submit from a
# folder that all nodes share; each task writes under impact-<job>/ there.
#
#SBATCH --job-name=impact
#SBATCH --output=impact-%A_%a.log
# Impact reports what it has when told to stop, so tell it before Slurm's limit.
#SBATCH --signal=B:TERM@60
set -euo pipefail

verb=${1:?usage: sbatch --array=1-N search.sbatch VERB [OPTIONS] ...}
shift
job=${SLURM_ARRAY_JOB_ID:?submit this with --array=1-N}
shard=$((SLURM_ARRAY_TASK_ID - SLURM_ARRAY_TASK_MIN + 1))
results=impact-$job/$shard

# All shards need the same seed. One among the arguments replaces this.
exec impact "$verb" --seed "$job" --shard "$shard/$SLURM_ARRAY_TASK_COUNT" \
  -j "${SLURM_CPUS_PER_TASK:-1}" --out "$results" --json "$results.json" "$@"
