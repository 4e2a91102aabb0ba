defaults:
  - shared/base
  - shared/methods
  - shared/simulation
  - shared/grid
  - component: stud_chain
  - model: rm3
  - study: rm3
  - _self_

scores: true # also measure cost and convergence, and score the methods
