# calibrate, when it is given files or simulations=
defaults:
  - schema/calibrate_files
  - shared/base
  - component: stud_chain
