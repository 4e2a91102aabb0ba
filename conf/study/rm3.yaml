# @package _global_
# The 70 sea states of Martinez-Puente et al. (2024).
grids:
  - hs: ${linspace:0.1,14,8}
    tp: ${linspace:4,18,8}
  - hs: ${linspace:0.993,13.007,6}
    tp: [11.0]
