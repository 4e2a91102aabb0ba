defaults:
  - shared/base
  - shared/reliability
  - shared/simulation
  - shared/metocean
  - component: stud_chain
  - model: rm3
