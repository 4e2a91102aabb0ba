# @package _global_
out: null # outputs/COMMAND/DATE_TIME

hydra:
  sweep:
    subdir: ${hydra.job.num}
  job:
    chdir: false
    name: fatjax
