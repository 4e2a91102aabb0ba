defaults:
  - schema/reliability
  - shared/base
  - component: stud_chain
  - model: rm3
