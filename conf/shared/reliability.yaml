# @package _global_
samples: 1000000
target: 1.0e-4 # the annual probability that proposed inspections keep to

uncertainty: # coefficients of variation
  climate: 0.05 # of Hs
  load_model: 0.10
  stress_concentration: 0.20
  sn_log10_std: 0.2
  sn_margin: 2.0 # standard deviations from the component's curve up to the median
  miner: 0.3
  initial_depth: 0.66

crack:
  law: air # or air_low_ratio, air_simplified, free_corrosion, none
  initial_mm: 0.15
  critical_mm: null # the component's thickness, or a third of its diameter
  geometry: 1.12
  calibrate: geometry # or initial, none: what is changed to give the crack the median S-N life
  walker: null
  mean_stress_mpa: null # for Walker's law

inspections:
  nothing_found: [] # years, at whose end each was
  repaired: []
  half_mm: 1.0 # the depth that is found half of the time
  steepness: 1.5
