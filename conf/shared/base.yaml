# @package _global_
out: null # outputs/COMMAND/DATE_TIME
methods: all # or a list of abbreviations, fit files and classes

hydra:
  sweep:
    subdir: ${hydra.job.num}
  job:
    chdir: false
    name: fatjax
