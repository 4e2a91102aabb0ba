defaults:
  - shared/base
  - shared/methods
  - shared/simulation
  - shared/grid
  - component: stud_chain
  - model: floating
  - study: oc4
