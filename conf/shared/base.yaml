# @package _global_
# Each command's keys and their defaults are the dataclasses of fatjax/_cli/settings.py, which schema/ names.
hydra:
  sweep:
    subdir: ${hydra.job.num}
  job:
    chdir: false
    name: fatjax
