"""The catch equation (Baranov 1918), its two inverses, and Pope's (1972) approximation.

Every function works element by element, on arguments that broadcast together.
"""

from typing import Any

from fishlab.population._arrays import Array, as_arrays

_TINY = 1e-100  # keeps 0/0 out of a cohort that nothing kills, and changes no other


def mean_survival(z: Array, xp: Any) -> Array:
    """(1 - exp(-Z)) / Z: the share of a cohort that is alive, averaged over the year."""
    z = z + _TINY
    return -xp.expm1(-z) / z


def baranov_catch(numbers: Array, f: Array, m: Array) -> Array:
    """The catch in numbers, ``C = N (F / Z) (1 - exp(-Z))`` with ``Z = F + M``.

    Args:
        numbers: Fish alive at the start of the year.
        f: Fishing mortality, per year.
        m: Natural mortality, per year.
    """
    xp, numbers, f, m = as_arrays(numbers, f, m)
    return numbers * f * mean_survival(f + m, xp)


def f_from_numbers(catch: Array, numbers: Array, m: Array) -> Array:
    """The fishing mortality that takes a catch from the fish alive at the start of the year.

    Returns:
        F per year, or NaN if the catch is negative, or is all the fish or more.
    """
    xp, catch, numbers, m = as_arrays(catch, numbers, m)
    possible = ((catch >= 0) & (catch < numbers)) | ((catch == 0) & (numbers == 0))
    share = xp.where(possible, catch, 0.0) / xp.where(possible & (numbers > 0), numbers, 1.0)
    # Both starts are too low and the curve is concave, so Newton's method cannot overshoot.
    f = xp.maximum(-xp.log1p(-share), m * share / (1 - share))
    for _ in range(7):
        z = f + m + _TINY
        alive = mean_survival(z, xp)
        f = f - (f * alive - share) / ((m + _TINY) / z * alive + f / z * xp.exp(-z))
    return xp.where(possible, f, xp.nan)[()]


def f_from_survivors(catch: Array, survivors: Array, m: Array) -> Array:
    """The fishing mortality that takes a catch and leaves the given survivors at the year's end.

    This is the exact backward step of virtual population analysis: the numbers at the start
    of the year were ``survivors * exp(F + M)``.

    Returns:
        F per year, or NaN if the catch is negative, or no fish survive it.
    """
    xp, catch, survivors, m = as_arrays(catch, survivors, m)
    possible = ((catch >= 0) & (survivors > 0)) | ((catch == 0) & (survivors == 0))
    ratio = xp.where(possible, catch, 0.0) / xp.where(survivors > 0, survivors, 1.0)
    half = xp.exp(-m / 2)
    # Pope's F is nearly linear in the true F, so Newton's method on that scale needs few steps.
    f = target = xp.log1p(ratio * half)
    for _ in range(4):
        z = f + m + _TINY
        grown = xp.expm1(z)
        scaled = half * f * grown / z
        slope = half * ((m + _TINY) / z * grown / z + f / z * (grown + 1)) / (1 + scaled)
        f = f - (xp.log1p(scaled) - target) / slope
    return xp.where(possible, f, xp.nan)[()]


def pope_numbers(catch: Array, survivors: Array, m: Array) -> Array:
    """Numbers at the start of the year if the whole catch is taken at mid-year (Pope 1972).

    ``N = survivors exp(M) + C exp(M / 2)``.
    """
    xp, catch, survivors, m = as_arrays(catch, survivors, m)
    return survivors * xp.exp(m) + catch * xp.exp(m / 2)
