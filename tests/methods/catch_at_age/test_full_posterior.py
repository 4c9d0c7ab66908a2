"""The density of the full posterior, against one built from SciPy's distributions."""

import numpy as np
import pytest
from scipy import integrate, stats

from fishlab._jax import jax
from fishlab.methods.catch_at_age import batched, full_posterior
from fishlab.methods.catch_at_age.full_posterior import Carried, FullPosterior, Priors
from fishlab.methods.catch_at_age.parameters import from_theta
from fishlab.running.trials import Trial
from fishlab.studies.magnusson2013 import fitting, operating

KNOWN, BOUNDS = operating.known("multinomial"), operating.bounds()
density = jax.jit(full_posterior.log_density)


@pytest.fixture(scope="module")
def fit():
    return fitting.fit_trials([Trial(7, 0)], likelihood="multinomial")


def natural(posterior, x):
    """Coleraine's parameters, and sigma_R."""
    return np.c_[from_theta(posterior.theta(x[None])[0]), np.exp(x[:, -1])]


def log_integral(log_f, low, high):
    grid = np.linspace(np.log(low), np.log(high), 4001)
    heights = np.array([log_f(np.exp(x)) for x in grid])
    return heights.max() + np.log(integrate.simpson(np.exp(heights - heights.max()), x=grid))


def by_scipy(posterior, x):
    """Prior times likelihood on natural scales, integrated by quadrature, times the Jacobian."""
    data, target = posterior.data, posterior.target(1, np.float64)
    values = natural(posterior, x[None])[0]
    steps = 1e-5 * np.eye(len(x))
    jacobian = (natural(posterior, x + steps) - natural(posterior, x - steps)) / 2e-5
    total = np.linalg.slogdet(jacobian).logabsdet
    total += np.log(values[[0, 1, 2, 5]]) @ posterior.priors

    sigma_r = values[-1] if posterior.carried.sigma_r else 0.6
    total += stats.norm.logpdf(values[12:-1] - 0.18, -(sigma_r**2) / 2, sigma_r).sum()
    if not posterior.carried.sigma_r:
        total += stats.lognorm.logpdf(values[-1], 1)

    fitted = batched.predict(KNOWN, posterior.theta(x[None]), data.landings)
    errors = (data.log_index - fitted.log_index).ravel()

    def index(sigma):  # the integral over ln q is the peak times its width
        return stats.norm.logpdf(errors, errors.mean(), sigma).sum() + np.log(sigma)

    if posterior.carried.sigmas:
        total += log_integral(lambda s: index(s) - (0.05 / s) ** 2 / 2, 0.02, 3)
    else:
        total += index(data.index_precision[0, 0, 0] ** -0.5)
    for fleet in range(2):
        misfit = stats.entropy(
            data.proportions[0, fleet], fitted.proportions[0, fleet], axis=1
        ).sum()
        half = target.composition_freedom[fleet, 0] / 2
        if posterior.carried.sample_sizes:
            total += log_integral(
                lambda n, a=half, b=misfit + 1e-4: a * np.log(n) - n * b, 0.5, 500
            )
        else:
            total -= data.sample_size[0, fleet, 0] * misfit
    return total


@pytest.mark.parametrize(
    "ingredients",
    [
        {},
        {"priors": Priors(0, 0, 0, 0), "carried": Carried(False, False, False)},
        {"priors": Priors(-1, 0, -1, -1), "carried": Carried(True, False, True)},
    ],
)
def test_the_density_is_the_one_described(fit, ingredients):
    posterior = FullPosterior(KNOWN, fit, BOUNDS, **ingredients)
    points = posterior.start + np.random.default_rng(1).normal(0, 0.03, (3, 41))
    points[:, -1] += [-0.3, 0, 0.4]
    ours = np.asarray(density(points.T, posterior.target(3, np.float64)))
    theirs = [by_scipy(posterior, x) for x in points]
    assert np.ptp(ours) > 1
    np.testing.assert_allclose(np.diff(ours), np.diff(theirs), atol=1e-4)


@pytest.mark.parametrize("mean", [0.01, 0.5, 3, 9.9, 10.1, 200])
def test_a_cell_has_the_mean_deviance_of_a_poisson_count(mean):
    def deviance(k):
        return 2 * (stats.poisson.logpmf(k, k) - stats.poisson.logpmf(k, mean))

    expected = stats.poisson.expect(deviance, (mean,), maxcount=10_000)
    assert full_posterior.expected_deviance(np.array(mean)) == pytest.approx(expected, abs=0.003)


def test_the_quasi_likelihood_finds_the_true_sample_size():
    """Counting every cell as a degree of freedom would not: many cells hold almost no fish."""
    rng, exact = np.random.default_rng(1), operating.scenarios().data.proportions[0, 0]
    for n in (10, 50, 400):
        observed = rng.multinomial(n, exact, (500, len(exact))) / n
        per_fish = 2 * stats.entropy(observed, exact, axis=-1).sum(axis=-1).mean()
        freedom = (full_posterior.expected_deviance(n * exact).sum(axis=-1) - 1).sum()
        assert freedom / per_fish == pytest.approx(n, rel=0.03)
