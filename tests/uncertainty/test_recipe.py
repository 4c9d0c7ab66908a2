"""When `full_bayes` calls its own result unsound."""

import numpy as np
import pandas as pd
import pytest

from fishlab.uncertainty.recipe import _problem


@pytest.mark.parametrize(
    ("r_hat", "ess", "diverged", "words"),
    [
        (1.02, 900, 0, "not mixed"),
        (1.0, 300, 0, "not mixed"),
        (np.nan, 900, 0, "not mixed"),
        (1.0, np.nan, 0, "not mixed"),
        (1.0, 900, 0.03, "cannot follow"),
    ],
)
def test_one_bad_or_undefined_diagnostic_is_enough(r_hat, ess, diverged, words):
    diagnostics = pd.DataFrame({"r_hat": [1.0, r_hat], "ess": [900, ess]})
    assert words in _problem(diagnostics, diverged)
    assert _problem(diagnostics.head(1), 0.01) == ""
