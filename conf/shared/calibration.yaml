# @package _global_
method: TB
name: null # METHOD_fit
loss: null # relative_error; with safe_share, quantile
safe_share: null # such as 0.95
factor: true # also fit an overall factor
folds: 5
bootstrap: 100
seed: 0
