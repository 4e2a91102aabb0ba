# @package _global_
checkpoint_s: 10.0 # a long run saves its finished batches this often, in out/checkpoint
distributed: # one run across several processes
  enabled: false # under Slurm, Open MPI or a TPU pod this is all that is needed
  coordinator: null # HOST:PORT of process 0
  processes: null
  process: null # this one's number, from 0
