defaults:
  - shared/base
  - shared/simulation
  - shared/grid
  - component: stud_chain
  - model: monopile
  - _self_

loads: waves_and_wind # or waves
model:
  duration: 100.0
grids: # Table 6 of the paper
  - { hs: 1.5, tp: 4.7, wind_speed: 6.0 }
  - { hs: 3.0, tp: 6.2, wind_speed: 10.0 }
  - { hs: 4.8, tp: 7.5, wind_speed: 14.0 }

realisations: 10000
repeats: 300
target_beta: 2.8
starts: 8
line_search: true
screening: 0.0
most_iterations: 60
