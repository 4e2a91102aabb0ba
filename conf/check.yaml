defaults:
  - schema/check
  - shared/base
