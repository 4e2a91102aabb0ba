"""Differentiable scores of estimated against reference damages. Lower is better.

Each loss takes `(estimate, reference, weights=None)`, with cases along the last axis, in any array library.
"""

from fatjax._studies.calibration.losses import (
    asymmetric,
    log_ratio,
    paper_score,
    quantile,
    relative_error,
    site_weighted,
    smooth_scores,
)

__all__ = ["asymmetric", "log_ratio", "paper_score", "quantile", "relative_error", "site_weighted", "smooth_scores"]
