import pytest

from fatjax._report.plots import Figures


@pytest.mark.parametrize("heights", [(0, 1), (215_000, 240_000), (-1.23456e7, -1.23451e7), (1e-12, 3.5e-12)])
def test_the_axis_label_stays_on_the_figure_beside_long_numbers(heights):
    with Figures().add("Record", "Time [s]", "Load [N]") as axes:
        axes.plot(heights)
    assert axes.yaxis.get_tightbbox().x0 >= 0
    ticks = [label.get_text() for label in axes.get_yticklabels()]
    assert len(set(ticks)) == len(ticks)


@pytest.mark.parametrize("span", [(250, 7500), (120, 900), (100, 10_000), (1e-9, 1e3)])
def test_a_logarithmic_axis_has_enough_ticks_to_be_read(span):
    with Figures().add("Convergence", "Record length [s]", "Error [%]", log="x") as axes:
        axes.plot(span, [0, 1])
    low, high = axes.get_xlim()
    assert 2 <= sum(low <= tick <= high for tick in axes.get_xticks()) <= 8
