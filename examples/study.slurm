#!/bin/bash
# Submit from the top of the project: sbatch examples/study.slurm
# If the time limit ends the job, submit it again, with any number of nodes.
#SBATCH --job-name=luxveil
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=1
#SBATCH --exclusive
#SBATCH --time=04:00:00

# One unbound rank on each node uses all its GPUs, or else all its cores.
mpirun --bind-to none build/luxveil run examples/office.toml \
  --realizations 1e9 --out results/office --resume
