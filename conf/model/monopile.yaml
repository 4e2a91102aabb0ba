# @package _global_
defaults:
  - override /component: c203

model:
  _target_: fatjax.models.Monopile
  loads: ${oc.select:loads,waves_and_wind}
  fidelity: detailed # or simple, linear
  amplitudes: rayleigh # or fixed, the paper's random phases
  thickness_mm: 110.0
  top_mass: 6.75e+5 # kg
  damping: null # 0.01, or 0.05 with waves alone
  soil_stiffness: null # N/m^3; by default fitted to the first natural period
  turbulence: 0.14
  lead_in: 100.0 # s
  points: ${oc.select:around.points,null} # hot spots round the mudline, with wind and waves each from its own side
  dt: 0.1
  duration: 600.0

component:
  detail: D
  environment: cathodic
  edition: 2016
  thickness_mm: ${model.thickness_mm}
