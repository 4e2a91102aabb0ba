defaults:
  - shared/base
  - shared/methods
  - shared/simulation
  - shared/grid
  - component: stud_chain
  - model: rm3
  - study: rm3
  - _self_

model:
  duration: 10000.0
realisations: 20
lengths_s: null # ten, from 100 s up
tolerance: 0.01
