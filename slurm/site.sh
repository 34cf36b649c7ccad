# shellcheck shell=bash
# Your cluster's settings. Each can also be given in the environment.

# Load the modules that cotree was built with.
# module load gcc openmpi hdf5 hypre mumps openblas

# sbatch reads these itself, when slurm/submit.sh calls it.
# export SBATCH_ACCOUNT=my-project
# export SBATCH_PARTITION=compute
# export SBATCH_TIMELIMIT=12:00:00

# The program. The compute nodes must see it.
: "${COTREE:=$COTREE_PROJECT/target/release/cotree}"

# What starts the ranks; "-n RANKS" is added. `srun --mpi=list` shows the choices. mpirun works too.
: "${COTREE_LAUNCHER:=srun --mpi=pmix --kill-on-bad-exit}"

# A sweep is requeued at most this often, in case one full solve outlasts the time limit.
: "${COTREE_MAX_RESTARTS:=20}"

# Python 3.11 or later, for the scaling jobs. It draws the plots if it has matplotlib.
: "${COTREE_PYTHON:=python3}"
