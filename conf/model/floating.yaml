# @package _global_
model:
  _target_: fatjax.models.FloatingTurbine
  platform: null # a YAML file; by default the OC4 semisubmersible
  hydrodynamics: null # WAMIT's files without their ending, or Capytaine's .nc
  hydrostatics: null # what WAMIT's .hst holds, buoyancy or with_weight; by default the excitation is to show it
  rotation_centre: null # [x,y,z] that the database's body turns about, if its files do not say
  qtf: null # WAMIT's QTF (.10d, .11d, .12d) or mean drift (.7, .8, .9)
  wamit_length: 1.0 # ULEN, m
  mooring: null # a MoorDyn input file
  line: null # the one line to assess, by its position from 0; site and reliability assess all by default
  current: 0.0 # m/s
  current_direction: 0.0 # degrees from the waves'
  depth: 200.0
  amplitudes: fixed
  lead_in: 600.0
  dt: 0.5
  duration: 10800.0

component:
  diameter_mm: 76.6

analysis:
  split: 0.05
