# @package _global_
# Martinez-Puente et al. (2023).
defaults:
  - override /model: sine_and_waves

methods: [NB, JM, DNB, LB, DK]
grids:
  - hs: ${linspace:0.1,14,10}
    tp: ${linspace:4,18,5}
