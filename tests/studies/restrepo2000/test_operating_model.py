"""The operating model against the numbers that Restrepo et al. (2000) print, and closed forms."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import brentq

from fishlab import DataError
from fishlab.population import spawners_per_recruit
from fishlab.studies.restrepo2000 import operating_model as om


def test_virgin_biomass_recruitment_and_steepness():
    spr = spawners_per_recruit(0.0, om.schedule())
    r0 = om.RECRUITMENT.equilibrium(spr)
    assert (r0, r0 * spr) == pytest.approx((15_769, 100_000), rel=1e-4)
    assert om.RECRUITMENT(0.2 * r0 * spr) / r0 == pytest.approx(0.7, abs=5e-4)


def test_the_two_way_trip_goes_from_half_fmsy_to_twice_and_back():
    assert_allclose(om.simulate().f[[0, 12, 24], -1] / 0.166, [0.5, 2, 0.5], rtol=0.003)


def test_without_recruitment_errors_a_flat_trajectory_stays_at_equilibrium():
    numbers = om.simulate("flat", np.zeros(24)).numbers
    assert_allclose(numbers[-1], numbers[0])


def test_recruitment_errors_have_the_printed_cv_and_correlation():
    deviations = om.draw_deviations(np.random.default_rng(1), 20_000)
    multipliers = np.exp(deviations)
    assert (multipliers.mean(), multipliers.std()) == pytest.approx((1, 0.6), abs=0.01)
    assert np.corrcoef(deviations[:, 10], deviations[:, 11])[0, 1] == pytest.approx(0.5, abs=0.02)


def test_the_survey_has_the_printed_cvs():
    population, rng = om.simulate(), np.random.default_rng(1)
    surveys = [population.observe(rng).indices["survey"].values for _ in range(200)]
    ratios = np.concatenate(np.array(surveys) / population.numbers)
    cv = ratios.std(axis=0) / ratios.mean(axis=0)
    assert_allclose(cv[[0, 6, 14]], [0.75, 0.5, 0.75], atol=0.04)


def test_survey_noise_scales_the_log_errors():
    population = om.simulate()

    def errors(noise):
        stock = population.observe(np.random.default_rng(1), survey_noise=noise)
        return np.log(stock.indices["survey"].values / population.numbers)

    assert_allclose(errors(0.5), errors(1) / 2)
    with pytest.raises(DataError, match="survey_noise"):
        errors(-1)


def test_advice_follows_the_papers_formulas():
    rng = np.random.default_rng(1)
    numbers, f, m = rng.uniform(500, 5000, 15), rng.uniform(0.05, 0.3, 15), 0.25
    recruitment = f / f[5:].mean()

    def harvest(n, full_f):
        z = full_f * recruitment + m
        return (om.CATCH_WEIGHT * n * full_f * recruitment * (1 - np.exp(-z)) / z).sum()

    def slope(full_f, step=1e-6):
        def ypr(x):
            return harvest(np.r_[1, np.exp(-np.cumsum(x * recruitment + m))[:-1]], x)

        return (ypr(full_f + step) - ypr(full_f - step)) / (2 * step)

    target = brentq(lambda x: slope(x) - slope(0) / 10, 0.01, 1)
    alive = np.r_[0, (numbers * np.exp(-f - m))[:-1]]
    expected = [(alive * om.WEIGHT * om.MATURITY).sum(), target, harvest(alive, target)]
    assert_allclose(list(om.advice(numbers, f, m).values()), expected, rtol=1e-6)


def test_an_unknown_trajectory_is_refused():
    with pytest.raises(DataError, match="one-way"):
        om.simulate("round trip")
