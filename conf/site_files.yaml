# site, when it is given rao= or simulations=
defaults:
  - schema/site_files
  - shared/base
  - component: stud_chain
