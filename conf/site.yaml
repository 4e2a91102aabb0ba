defaults:
  - schema/site
  - shared/base
  - component: stud_chain
  - model: rm3
