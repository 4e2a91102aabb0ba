defaults:
  - shared/base
  - shared/methods
  - shared/simulation
  - shared/metocean
  - component: stud_chain
  - model: rm3
  - _self_

sensitivities: true
