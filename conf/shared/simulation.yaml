# @package _global_
defaults:
  - cluster

seed: 0
precision: float64
chunk: null # records in flight on a device; by default what fits its cache or memory
devices: null # all

analysis:
  spectra: known # or split: two-band methods part the one spectrum at `split`
  split: 0.04 # Hz
  segment: 4096
  residue: half
  peaks: parabolic
  bins: null
