# @package _global_
defaults:
  - reading

split: auto # or Hz
psd: welch # or thomson
segment_s: null
residue: half
peaks: sampled
