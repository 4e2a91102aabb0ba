# @package _global_
model:
  _target_: fatjax.models.RM3
  dt: 0.5
  duration: 7500.0
  pretension: 1.7e+5 # N
  tension_per_wave: 3.5e+3 # N/m
  low_frequency: [0.01, 0.02] # Hz
  amplitudes: fixed # or rayleigh

component:
  diameter_mm: 144.0
