#!/bin/bash
#SBATCH --ntasks=64
#SBATCH --time=04:00:00
#SBATCH --signal=TERM@300
# Usage: sbatch job.sh FILE.prm [OPTION OF BMZ]...
# Five minutes before the limit, bmz writes a checkpoint and stops. Submit the job again to go on.

resume=()
[[ -f results/checkpoint.bmz ]] && resume=(--resume)
srun bmz "$@" --set "Output/Directory = results" "${resume[@]}"
