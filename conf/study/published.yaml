# @package _global_
# rm3 as the paper's released code ran it, to be held against its Table 6.
defaults:
  - rm3
  - override /model: published_rm3

analysis:
  peaks: sampled
  bins: 200
