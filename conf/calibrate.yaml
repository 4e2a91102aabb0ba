defaults:
  - shared/base
  - shared/simulation
  - shared/grid
  - shared/calibration
  - component: stud_chain
  - model: rm3
  - study: rm3
