# @package _global_
channel: null # a name, a column's number, a pattern, or a list of these
unit: null # of the load, if the file gives none
dt: null # s, if the file has no time column
start_s: null # drop what comes before this time
time: null # the time column's name, or none
time_unit: null
frequency_unit: null # of a PSD table: Hz or rad/s
duration_s: 3600.0 # for which a tabulated PSD acts
mean: null # the mean load of a tabulated PSD

sheet: null
decimal: null # . or ,
dates: null # day_first or month_first

# Without these, a flawed file is refused.
gaps: null # join or interpolate
repeated: null # first or last
uneven: null # resample
truncated: null # keep
