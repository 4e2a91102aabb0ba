# site, when it is given rao= or simulations=
defaults:
  - shared/base
  - shared/methods
  - shared/simulation
  - shared/metocean
  - component: stud_chain
  - shared/responses
  - _self_

sensitivities: true
