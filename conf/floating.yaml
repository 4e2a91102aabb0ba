defaults:
  - schema/floating
  - shared/base
  - component: stud_chain
  - model: floating
  - study: oc4
