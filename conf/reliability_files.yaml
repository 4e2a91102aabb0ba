# reliability, when it is given rao= or simulations=
defaults:
  - schema/reliability_files
  - shared/base
  - component: stud_chain
