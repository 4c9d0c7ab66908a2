"""What one recruit gives over its life: yield, and spawning biomass (Beverton & Holt 1957)."""

import numpy as np

from fishlab.errors import DataError
from fishlab.population._arrays import Array
from fishlab.population.catch import mean_survival
from fishlab.population.recruitment import BevertonHolt
from fishlab.population.schedule import AgeSchedule


class PerRecruit:
    """A schedule's per-recruit curves and their slopes in F, with all that is free of F done once.

    A reference point is a root in these slopes, so they are written out: JAX then needs to
    differentiate only once, and NumPy not at all.
    """

    def __init__(self, schedule: AgeSchedule, *others: Array) -> None:
        xp, s, m, weight, maturity, self.catch_weight, f_share, m_share, *_ = schedule.arrays(
            *others
        )
        shape = np.broadcast_shapes(
            *(part.shape for part in (s, m, weight, maturity, self.catch_weight, f_share, m_share))
        )
        s, m = s * xp.ones(shape[-1]), m * xp.ones(shape[-1])
        self.xp, self.s, self.m, self.plus_group = xp, s, m, schedule.plus_group
        self.batch = shape[:-1]
        self.s_before = xp.cumsum(s, axis=-1) - s
        self.m_before = xp.cumsum(m, axis=-1) - m
        self.s_spawning = f_share * s
        self.spawning_weight = weight * maturity * xp.exp(-m_share * m)

    def _alive(self, f: Array) -> tuple[Array, Array]:
        """Numbers per recruit at each age, and minus the slope of their logarithm."""
        xp = self.xp
        alive = xp.exp(-self.m_before - f * self.s_before)
        if not self.plus_group:
            return alive, self.s_before
        last = xp.arange(self.s.shape[-1]) == self.s.shape[-1] - 1
        staying = last / xp.expm1(self.m[..., -1:] + f * self.s[..., -1:])
        return alive * (1 + staying), self.s_before + staying * self.s

    def yield_and_slope(self, f: Array) -> tuple[Array, Array]:
        xp, f = self.xp, f[..., None]
        alive, decline = self._alive(f)
        fishing = f * self.s
        z = fishing + self.m
        mean = mean_survival(z, xp)
        exposed = alive * (self.s * self.catch_weight)
        # exp(-Z) = 1 - Z mean, which saves an exponential.
        slope = mean * (1 - f * decline) + fishing * ((1 - mean) / (z + 1e-100) - mean)
        return f[..., 0] * xp.vecdot(exposed, mean), xp.vecdot(exposed, slope)

    def spawners_and_slope(self, f: Array) -> tuple[Array, Array]:
        xp, f = self.xp, f[..., None]
        alive, decline = self._alive(f)
        spawners = alive * self.spawning_weight * xp.exp(-f * self.s_spawning)
        return xp.sum(spawners, axis=-1), -xp.vecdot(spawners, decline + self.s_spawning)


def _prepare(f: Array, schedule: AgeSchedule) -> tuple[PerRecruit, Array]:
    curves = PerRecruit(schedule, f)
    f = curves.xp.asarray(f, dtype=float)
    if curves.xp is np and np.any(f < 0):
        raise DataError(f"Fishing mortality is {np.nanmin(f):g}. Give values of 0 or more.")
    return curves, f + curves.xp.zeros(curves.batch)


def yield_per_recruit(f: Array, schedule: AgeSchedule) -> Array:
    """The weight caught from one recruit over its life, in the units of the weights.

    Args:
        f: Fishing mortality, which multiplies the selectivity. It broadcasts against the
            schedule's leading axes, so an array of F and one schedule give a curve.
        schedule: Selectivity and biology by age.
    """
    curves, f = _prepare(f, schedule)
    return curves.yield_and_slope(f)[0]


def spawners_per_recruit(f: Array, schedule: AgeSchedule) -> Array:
    """One recruit's spawning biomass over its life. Arguments as for `yield_per_recruit`."""
    curves, f = _prepare(f, schedule)
    return curves.spawners_and_slope(f)[0]


def equilibrium_yield(f: Array, schedule: AgeSchedule, recruitment: BevertonHolt) -> Array:
    """The yearly catch in weight once the stock has settled at a constant F; 0 past Fcrash."""
    recruits = recruitment.equilibrium(spawners_per_recruit(f, schedule))
    return recruits * yield_per_recruit(f, schedule)
