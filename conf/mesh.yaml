defaults:
  - schema/mesh
  - shared/base
  - component: none
