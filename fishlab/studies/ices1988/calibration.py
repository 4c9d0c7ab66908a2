"""Choosing the sizes that the report does not print, from one method's results alone.

Only twelve published numbers are used: the RMS of SSB and of mean F for Laurec-Shepherd tuning on
each set. The other seventeen methods are therefore out of sample. The realisations are not those
of the stored run.
"""

import numpy as np
from scipy.optimize import newton

from fishlab.methods.tuning import ls
from fishlab.studies.ices1988 import printed
from fishlab.studies.ices1988.scenarios import Sizes, data_set
from fishlab.studies.ices1988.simulator import simulate
from fishlab.studies.ices1988.windows import window_errors

METHOD, QUANTITIES = "LS", ("SSB", "FBAR")


def rms_of_ls(number: int, sizes: Sizes, realisations: int) -> np.ndarray:
    """The mean, over realisations, of the ten-window RMS of SSB and of mean F."""
    scenario = data_set(number, sizes)
    errors = [
        window_errors(simulate(scenario, rng=np.random.default_rng([0, number, i])), ls)
        for i in range(realisations)
    ]
    return np.mean([np.sqrt((each[["SSB", "FBAR7_11"]] ** 2).mean()) for each in errors], axis=0)


def fit_size(number: int, free: str, start: Sizes, target: np.ndarray, realisations: int) -> Sizes:
    """Change one size until `rms_of_ls` has the same geometric mean as the target."""

    def misfit(size: float) -> float:
        ours = rms_of_ls(number, start._replace(**{free: size}), realisations)
        return np.log(ours / target).mean()

    first = getattr(start, free)
    size = newton(misfit, first, x1=0.9 * first, tol=0.05 * first)
    return start._replace(**{free: round(float(size), 3)})


def calibrate(realisations: int = 12) -> dict[int, Sizes]:
    """The values in `scenarios.SIZES`: one fitted number for each set. It takes about a minute.

    In set 4 the trend swamps the noise, so the trend is fitted and the noise is the mean of sets
    1-3. In the other sets the trend is not fitted.
    """
    targets = printed.by_method()["RMS"].xs(METHOD, level="method")[list(QUANTITIES)]

    def fit(number: int, free: str, start: Sizes) -> Sizes:
        return fit_size(number, free, start, targets.loc[number].to_numpy(), realisations)

    found = {number: fit(number, "noise", Sizes()) for number in (1, 2, 3)}
    usual = round(sum(sizes.noise for sizes in found.values()) / 3, 3)
    found[4] = fit(4, "trend", Sizes(noise=usual))
    return found | {number: fit(number, "effort", Sizes()) for number in (5, 6)}
