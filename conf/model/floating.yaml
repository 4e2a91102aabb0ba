# @package _global_
model:
  _target_: fatjax.models.FloatingTurbine
  design: null # the main file (.fst) of an OpenFAST model; the files below then replace its own
  controller: null # ROSCO's DISCON.IN, with a design
  rotor_table: null # ROSCO's table of Cp, Ct and Cq, with a design
  platform: null # a YAML file, in place of a design; by default the OC4 semisubmersible
  hydrodynamics: null # WAMIT's files without their ending, or Capytaine's .nc
  hydrostatics: null # what WAMIT's .hst holds, buoyancy or with_weight; by default the excitation is to show it
  rotation_centre: null # [x,y,z] that the database's body turns about, if its files do not say
  qtf: null # WAMIT's QTF (.10d, .11d, .12d) or mean drift (.7, .8, .9)
  wamit_length: 1.0 # ULEN, m
  mooring: null # a MoorDyn or a MAP++ input file
  lines: null # dynamic or quasi_static; by default dynamic, except in the paper's study, oc4
  places: null # hot spots on each line, evenly from its top end; by default 1
  waves_on_lines: null # true lets the waves act on the lines themselves
  refinements: null # how many times the lines' segments and the step are halved
  turbulence: null # npd (the default), an IEC class from A+ to C, or IEC's reference intensity
  line: null # the one line to assess, by its position from 0; site and reliability assess all by default
  tower_points: ${oc.select:around.points,null} # hot spots round the tower's base, with a design
  tower_diameter_mm: ${oc.select:around.diameter_mm,null} # the outer one, there
  tower_wall_mm: ${oc.select:around.wall_mm,null}
  current: 0.0 # m/s
  current_direction: 0.0 # degrees from the waves'
  depth: null # m; by default the design's or the mooring's
  amplitudes: fixed
  lead_in: 600.0
  dt: 0.5 # s; with tower_points, 0.5 stands for a step that follows the tower
  duration: 10800.0

component:
  diameter_mm: 76.6

analysis:
  split: 0.05
