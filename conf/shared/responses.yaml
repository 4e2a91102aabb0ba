# @package _global_
# The user's own response, in place of a load model.
defaults:
  - records

rao: null # a table of amplitude per metre of wave
simulations: null # a table of file, hs, tp and optionally probability
model: # of an RAO
  spreading: null # n in cos^n
  mean: null
  mean_per_hs2: null
  low_std_per_hs2: null
  low_period: null # s
  low_damping: 0.1
  dt: 0.25
  duration: 7500.0
