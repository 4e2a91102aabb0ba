# reliability, when it is given rao= or simulations=
defaults:
  - shared/base
  - shared/reliability
  - shared/simulation
  - shared/metocean
  - component: stud_chain
  - shared/responses
