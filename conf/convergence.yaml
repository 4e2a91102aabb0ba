defaults:
  - schema/convergence
  - shared/base
  - component: stud_chain
  - model: rm3
  - study: rm3
  - _self_

model:
  duration: 10000.0
realisations: 20
