defaults:
  - schema/assess
  - shared/base
  - component: stud_chain
