"""The lab on Candy (2008): how to weight twenty years of ages in one estimate of mortality."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.special import xlogy

from fishlab.composition import dirichlet_multinomial as dm
from fishlab.composition.haul_variation import dunn_hanchet, gamma_glm, inverse_sizes
from fishlab.composition.mcallister_ianelli import mcallister_ianelli
from fishlab.composition.proportions import pooled
from fishlab.composition.slof import poisson_glm
from fishlab.labs import Lab, Task
from fishlab.population import survivorship

YEARS, HAULS, AGES = 20, 30, np.arange(7)  # years since full selection; the last is a plus group


@dataclass(frozen=True, eq=False)
class Programme:
    """One student's stock, and how it was sampled.

    Attributes:
        true_z: Total mortality, the same in every year.
        true_omega: How alike the schools were, by year.
        fish: Aged from each haul, by year.
    """

    true_z: float
    true_omega: np.ndarray
    fish: np.ndarray

    @property
    def true_size(self) -> np.ndarray:
        """Each year's effective sample size, as far as its hauls go."""
        return HAULS * self.fish / dm.dispersion(self.true_omega, self.fish[:, None])

    def sample(self, repeats: int, rng: np.random.Generator, *, process: float = 0) -> np.ndarray:
        """Counts, (repeat, year, haul, age).

        Args:
            repeats: Of the whole twenty years.
            rng: The source of chance.
            process: Each year's population strays from the model, independently of other years,
                with a variance of this times p(1 - p).
        """
        alive = survivorship(np.full(len(AGES), self.true_z), plus_group=True)
        p = np.broadcast_to(alive / alive.sum(), (repeats, YEARS, len(AGES)))
        if process:
            p = rng.dirichlet(p[0, 0] * (1 / process - 1), (repeats, YEARS))
        sizes = np.broadcast_to(self.fish[:, None], (repeats, YEARS, HAULS))
        return dm.draw_hauls(p, self.true_omega, sizes, rng)


def simulate(seed: int) -> Programme:
    """Both the schools and the effort that went into ageing differ greatly among years."""
    rng = np.random.default_rng(seed)
    omega = rng.permutation(np.geomspace(5, 100, YEARS))
    fish = rng.permutation(np.geomspace(10, 400, YEARS)).round().astype(int)
    return Programme(rng.uniform(0.3, 0.5), omega, fish)


def _mean(observed: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    return (sizes[..., None] * observed).sum(axis=-2) / sizes.sum(axis=-1, keepdims=True)


def mortality(observed: np.ndarray, sizes: np.ndarray, *, plus_group: bool = True) -> np.ndarray:
    """The maximum-likelihood Z of a geometric age distribution, and its standard error."""
    p = _mean(observed, sizes)
    survived, died = p @ AGES, 1 - plus_group * p[..., -1]
    variance = died / survived / (sizes.sum(axis=-1) * (survived + died))
    return np.array([np.log1p(died / survived), np.sqrt(variance)])


def performance(z: np.ndarray, se: np.ndarray, truth: float, *, reach: float = 1.645) -> list:
    """The root mean square error, and the coverage of 90% intervals."""
    return [np.sqrt(np.mean((z - truth) ** 2)), np.mean(np.abs(z - truth) <= reach * se)]


def dispersion(observed: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """The residual mean deviance of the paper's minimal model."""
    fitted = np.broadcast_to(_mean(observed, sizes)[..., None, :], observed.shape)
    years = np.arange(observed.shape[-2])
    return poisson_glm(sizes[..., None] * observed, fitted, years, AGES, smooth=False).dispersion


def _about_plain_mean(observed: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    terms = xlogy(observed, observed / observed.mean(axis=-2, keepdims=True))
    return 2 * (sizes * terms.sum(axis=-1)).sum(axis=-1) / ((YEARS - 1) * (len(AGES) - 1))


def _with_every_age(counts: np.ndarray) -> np.ndarray:
    p, shares = pooled(counts), counts / counts.sum(axis=-1, keepdims=True)
    return HAULS / np.mean(shares.var(axis=-2, ddof=1) / (p * (1 - p)), axis=-1)


def self_checks(counts: np.ndarray) -> Lab:
    """The lab's five tasks, on one student's counts, (year, haul, age)."""
    observed, fish = pooled(counts), counts.sum(axis=(1, 2))
    patchy = counts[0] + 1
    patchy[1:, -1] = 0  # an age found in one haul only, which the cut-off leaves out
    twice = (np.array([observed, observed[::-1]]), np.array([fish, fish]) / 10)
    z = np.random.default_rng(0).normal(0.41, 0.02, 1000)
    return Lab(
        Task(
            "Size from the hauls",
            gamma_glm,
            [(counts,), (patchy,)],
            hint="Hauls are axis -2 and ages are axis -1. For p, pool the fish and then divide.",
            mistakes={
                "Divide the variance by one less than the number of hauls: ddof=1.": (
                    lambda counts: gamma_glm(counts) * HAULS / (HAULS - 1)
                ),
                "That is what one haul is worth.": lambda counts: gamma_glm(counts) / HAULS,
                "Leave out an age whose squared CV is above 15.": _with_every_age,
                "That geometric mean is Dunn and Hanchet's method. Use the ordinary mean.": (
                    dunn_hanchet
                ),
                "Average the ages' values of 1 / n, and only then turn the result over.": (
                    lambda counts: np.nanmean(1 / inverse_sizes(counts), axis=-1)
                ),
            },
        ),
        Task(
            "Size from the fit",
            mcallister_ianelli,
            [(observed, observed.mean(axis=0))],
            hint="Make two sums over the ages, which are the last axis, and divide.",
            mistakes={
                "The numerator takes the fitted proportions, not the observed ones.": (
                    lambda observed, fitted: mcallister_ianelli(fitted, observed)
                ),
                "The ratio is upside down.": lambda *given: 1 / mcallister_ianelli(*given),
                "Add up over the ages first, and divide once.": (
                    lambda o, p: (p * (1 - p) / (o - p) ** 2).sum(axis=-1)
                ),
            },
        ),
        Task(
            "Estimate mortality",
            mortality,
            [(observed, fish), twice],
            hint="Years are axis -2 of observed and axis -1 of sizes. Ages count from 0.",
            mistakes={
                "Weight the years by their sizes.": (
                    lambda o, n: mortality(o, 0 * n + n.mean(axis=-1, keepdims=True))
                ),
                "We never see the fish in the plus group die. Take them out of D.": (
                    partial(mortality, plus_group=False)
                ),
                "The standard error needs the sizes' total, not their mean.": (
                    lambda o, n: mortality(o, n / YEARS)
                ),
            },
        ),
        Task(
            "Judge the estimates",
            performance,
            [(z, np.linspace(0.005, 0.03, len(z)), 0.4)],
            hint="Both are averages over the repeats. An interval can miss on either side.",
            mistakes={
                "Those are 95% intervals.": partial(performance, reach=1.96),
                "Measure the errors from the truth, not from the estimates' own mean.": (
                    lambda z, se, truth: [z.std(), performance(z, se, truth)[1]]
                ),
                "Take the square root of the mean square.": (
                    lambda *given: np.power(performance(*given), [2, 1])
                ),
            },
            rtol=0.005,
        ),
        Task(
            "Dispersion",
            dispersion,
            [(observed, fish), twice],
            hint="scipy.special.xlogy(x, y) is x ln y, and is 0 when x is 0.",
            mistakes={
                "The deviance has a factor of 2.": lambda *given: dispersion(*given) / 2,
                "Divide the deviance by its degrees of freedom.": (
                    lambda *given: dispersion(*given) * (YEARS - 1) * (len(AGES) - 1)
                ),
                "One year and one age are used up in fitting. Take them off before you divide.": (
                    lambda *given: dispersion(*given) * (1 - 1 / YEARS) * (1 - 1 / len(AGES))
                ),
                "The fitted proportions are the mean weighted by the sizes.": _about_plain_mean,
            },
            rtol=1e-4,
        ),
    )
