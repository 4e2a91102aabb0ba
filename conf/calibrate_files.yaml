# calibrate, when it is given files
defaults:
  - shared/base
  - shared/records
  - shared/calibration
  - component: stud_chain
  - _self_

weights: null # as for assess
probabilities: null
groups: null # likewise; files with the same number, such as the seeds of one sea state, are held out together
