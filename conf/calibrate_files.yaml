# calibrate, when it is given files or simulations=
defaults:
  - shared/base
  - shared/records
  - shared/calibration
  - component: stud_chain
  - _self_

simulations: null # in place of files, the table that site takes; its seeds of one sea state are held out together
weights: null # as for assess
probabilities: null
groups: null # likewise; files with the same number, such as the seeds of one sea state, are held out together
