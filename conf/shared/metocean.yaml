# @package _global_
period: null # tp, tz, te or tm01, if the file does not say
total: null # what a table's cells should add up to, or sum
rows: null # hs or period, if a matrix could be either way round
labels: null # lower or upper, if bare numbers are edges and not centres
columns: # where the usual names do not do
  hs: null
  period: null
  probability: null
  wind_speed: null
  direction: null
sheet: null
decimal: null
dates: null
truncated: null

spectrum: jonswap # or torsethaugen, ochi_hubble
gamma: null # 3.3; or a number, or dnv
wind_speed: null # m/s, in every sea state; or fully_developed, from Hs
direction: null # degrees, in every sea state
weibull: # wind bins that are independent of the waves
  scale: null # m/s
  shape: 2.0
shift: # factors on every sea state
  hs: 1.0
  tp: 1.0
  wind_speed: 1.0
trend: # growth per decade, as a share, over the design life
  hs: 0.0
  tp: 0.0
  wind_speed: 0.0

control: learned
tolerance: 0.01
most_records: 5000
design_life_years: 25.0
reference_cycles: 1.0e+7
