"""The interval score."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from fishlab.uncertainty.scores import interval_score

TRUTHS = stats.gamma(2).ppf((np.arange(4000) + 0.5) / 4000)


def test_the_expected_score_of_a_normal_interval():
    z = stats.norm.ppf(0.95)
    truths = stats.norm.ppf((np.arange(10**5) + 0.5) / 10**5)
    assert interval_score(-z, z, truths).mean() == pytest.approx(40 * stats.norm.pdf(z), rel=1e-4)


@given(st.sampled_from([0.5, 0.8, 0.9]), st.floats(0, 5), st.floats(0, 10))
def test_no_interval_beats_the_true_quantiles(level, lower, width):
    honest = interval_score(*stats.gamma(2).interval(level), TRUTHS, level).mean()
    assert interval_score(lower, lower + width, TRUTHS, level).mean() > honest - 1e-4
