# @package _global_
# Table 3 of Piscopo et al. (2022).
defaults:
  - override /model: floating

realisations: 10
grids:
  - { hs: 1.96, tp: 9.72, wind_speed: 4.0 }
  - { hs: 2.53, tp: 9.85, wind_speed: 8.0 }
  - { hs: 3.20, tp: 10.11, wind_speed: 12.0 }
  - { hs: 3.97, tp: 10.44, wind_speed: 16.0 }
  - { hs: 4.80, tp: 10.82, wind_speed: 20.0 }
  - { hs: 5.69, tp: 11.23, wind_speed: 24.0 }
  - { hs: 7.64, tp: 12.08, wind_speed: 32.0 }
  - { hs: 9.77, tp: 12.95, wind_speed: 40.0 }
