# fatjax COMMAND key=a,b --multirun hydra/launcher=slurm hydra.launcher.partition=NAME
# It needs the cluster extra. hydra/launcher=submitit_local runs the same way on one machine.
defaults:
  - submitit_slurm

timeout_min: 120
cpus_per_task: 8
mem_gb: 16
gpus_per_node: null
array_parallelism: 32
max_num_timeout: 5 # a job that runs out of time is queued again, and resumes from its checkpoint
