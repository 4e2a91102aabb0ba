# @package _global_
defaults:
  - rm3

model:
  _target_: fatjax.models.PublishedRM3
