# @package _global_
realisations: 50

# Lists that take the place of the study's grids.
hs: null # m
tp: null # s
gamma: null
wind_speed: null # m/s; where a grid has none, that of a fully developed sea
direction: null # degrees
