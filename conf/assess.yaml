defaults:
  - shared/base
  - shared/methods
  - shared/records
  - component: stud_chain
  - _self_

weights: null # a list with one for each file, or a table of file and weight
probabilities: null # likewise; they are not scaled to add up to 1
design_life_years: null
non_gaussian: null # hermite or braccesi: multiplies the spectral damages
slopes: [3, 4, 5] # of the equivalent loads
reference_hz: 1.0
