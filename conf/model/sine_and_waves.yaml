# @package _global_
model:
  _target_: fatjax.models.SineAndWaves
  dt: 0.5
  duration: 5000.0
  tension_per_wave: 5.0e+4 # N/m
  sine_amplitude: [2.0e+4, 1.0e+5] # N
  mean: [1.0e+5, 8.0e+5] # N
  low_frequency: [0.01, 0.02] # Hz
  amplitudes: fixed

component:
  diameter_mm: 144.0
