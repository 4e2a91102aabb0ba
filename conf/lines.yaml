defaults:
  - schema/lines
  - shared/base
  - component: stud_chain
