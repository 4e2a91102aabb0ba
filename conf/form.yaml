defaults:
  - schema/form
  - shared/base
  - component: stud_chain
  - model: monopile
  - _self_

model:
  duration: 100.0
realisations: 10000
grids: # Table 6 of the paper
  - { hs: 1.5, tp: 4.7, wind_speed: 6.0 }
  - { hs: 3.0, tp: 6.2, wind_speed: 10.0 }
  - { hs: 4.8, tp: 7.5, wind_speed: 14.0 }
