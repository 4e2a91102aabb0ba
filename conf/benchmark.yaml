defaults:
  - schema/benchmark
  - shared/base
  - component: stud_chain
  - model: rm3
  - study: rm3
