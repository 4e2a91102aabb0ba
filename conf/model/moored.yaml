# @package _global_
model:
  _target_: fatjax.models.MooredBody
  deck: null # a MoorDyn input file
  depth: null # m, in place of the deck's
  motions: null # a table of motion RAOs
  phases: null # lead if a motion is cos(wt + phase), or lag
  phase_unit: null # deg or rad, if the table does not say
  frequency_unit: null # Hz or rad/s, likewise
  sheet: null
  offset: null # m, along the waves
  offset_per_hs2: null # m per m^2
  low_std_per_hs2: null # of the slow drift, m per m^2
  low_period: null # s
  low_damping: 0.1
  waves: true # whether they act on the lines too
  current: null # m/s, or rows of [depth, speed]
  current_direction: 0.0 # degrees from the waves'
  cables: null # {TYPE: {mpa_per_kn: ..., mpa_m: ...}}
  angles: 8 # round a cable
  hot_spot: null # the one to assess, by name; site and reliability assess all by default
  period: null # s, that the mesh is made for
  poses: null # that the mesh is made for: rows of surge to yaw, in m and rad
  refinements: 0 # how many times the segments and the step are halved
  amplitudes: fixed # or rayleigh
  dt: null
  duration: null

tolerance: 0.05 # a record takes about a second, and 0.01 would need thousands
