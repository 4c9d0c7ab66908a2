from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from fishlab import ConvergenceWarning, DataError, assess
from tests.methods.vpa_cases import simulate

MID_YEAR = (0.5, 0.5)


def edited(stock, edit, name="survey 1"):
    index = stock.indices[name]
    index = replace(index, values=edit(index.values.copy()))
    return replace(stock, indices={**stock.indices, name: index})


@pytest.mark.parametrize("combine", ["results", "indices"])
@pytest.mark.parametrize("time", [0.0, 0.5, 0.8])
def test_data_that_meet_its_assumptions_give_the_truth(combine, time):
    """The method has the catch taken at one rate all year: dN/dt = -M N - C."""
    stock, n, f = simulate(fleets=2, timing=(time, time))
    m = stock.natural_mortality
    catch = n * (np.exp(-m) - np.exp(-m - f)) * m / -np.expm1(-m)
    present = np.exp(-m * time) + catch / n * np.expm1(-m * time) / m
    stock = replace(stock, catch=catch)
    for name in stock.indices:
        stock = edited(stock, lambda v: v * present / np.exp(-(m + f) * time), name)
    fit = assess(stock, "surviv", combine=combine, tolerance=1e-6)
    assert_allclose((fit.numbers, fit.fishing_mortality), (n, f), rtol=0.005)


def test_a_constant_f_within_the_year_costs_under_three_per_cent():
    stock, n, f = simulate(timing=MID_YEAR, pope=False)
    fit = assess(stock, "surviv")
    truth = replace(fit, numbers=0 * fit.numbers + n, fishing_mortality=0 * fit.numbers + f)
    assert_allclose(fit.summary[["ssb", "fbar"]], truth.summary[["ssb", "fbar"]], rtol=0.03)


@pytest.mark.parametrize("weight_by", ["vpa", "survey"])
def test_one_cohort_worked_by_hand(weight_by):
    """Equations 4 and 5 of ICES (1988), Annex 2, for the cohort aged 2 in the last year."""
    stock = simulate(sd=0.2, timing=MID_YEAR)[0]
    fit = assess(stock, "surviv", weight_by=weight_by, tolerance=1e-10)
    q, sd = (fit.details["catchability"][column]["survey 1"] for column in ("q", "sd"))
    index, c, m = stock.indices["survey 1"].values, stock.catch, 0.2
    calibrated = np.array([index.at[2019, 1] / q[1], index.at[2020, 2] / q[2]])
    to_be_caught = np.array([c.at[2019, 1], c.at[2020, 2]]) / 2 * np.exp(m / 4)
    to_be_caught[0] += c.at[2020, 2] * np.exp(m)
    decay = np.exp(-m * np.array([1.5, 0.5]))
    ours = fit.details["survivors"].loc[2]
    numbers = {"vpa": ours["survivors"] + to_be_caught * decay, "survey": calibrated * decay}
    variance = np.expm1(sd[1] ** 2) * numbers[weight_by] ** 2
    expected = np.average((calibrated - to_be_caught) * decay, weights=1 / variance)
    assert ours["survivors"] == pytest.approx(expected)
    assert ours["se"] == pytest.approx((1 / variance).sum() ** -0.5)
    assert fit.survivors[3] == pytest.approx(expected)


def test_residuals_balance_inside_the_block_only():
    fit = assess(simulate(sd=0.2)[0], "surviv", plateau_age=4, block_age=6, skip_years=3)
    block = fit.residuals.query("age <= 6 and year <= 2017")
    assert_allclose(block.groupby(block["age"].clip(upper=4))["residual"].mean(), 0, atol=1e-12)
    assert abs(fit.residuals.query("age == 1")["residual"].mean()) > 1e-4


def test_standard_errors_match_the_scatter_of_repeated_surveys():
    errors = []
    for seed in range(40):
        stock, n, f = simulate(years=30, sd=0.1, seed=seed, f=0.6)
        table = assess(stock, "surviv").details["survivors"]
        errors.append((table["survivors"] - n[-1] * np.exp(-f[-1] - 0.2)) / table["se"])
    assert np.std(errors) == pytest.approx(1, abs=0.2)


def test_a_tiny_index_is_censored_where_xsa_takes_its_log():
    """Below the catch still to come, how small an index is no longer matters: the two differ."""
    stock = simulate(sd=0.05, timing=MID_YEAR)[0]

    def change(method, **options):
        def shrunk(by):
            return edited(stock, lambda v: v.mask(v == v.at[2020, 5], v * by))

        fits = [assess(shrunk(by), method, plateau_age=4, **options) for by in (1e-2, 1e-4)]
        return fits[1].survivors[6] / fits[0].survivors[6], fits[0].notes

    ratio, notes = change("surviv")
    assert ratio == pytest.approx(1)
    assert "negative estimates" in notes[0]
    assert change("xsa", shrink_se=None, inverse_variance=False)[0] < 0.5


def test_results_are_the_mean_of_single_survey_fits():
    stock = simulate(fleets=2, sd=0.15)[0]
    one, two = (assess(stock.with_fleets([name]), "surviv") for name in stock.indices)
    assert_allclose(assess(stock, "surviv").numbers, (one.numbers + two.numbers) / 2)


def test_indices_are_standardised_before_they_are_averaged():
    stock = simulate(fleets=2, sd=0.15)[0]
    fit = assess(stock, "surviv", combine="indices")
    assert_allclose(
        assess(edited(stock, lambda v: 1e3 * v), "surviv", combine="indices").numbers, fit.numbers
    )
    assert list(fit.residuals["fleet"].unique()) == ["mean of surveys"]


def test_ages_outside_the_survey_borrow_an_f():
    stock, n, _ = simulate(f=0.5, pope=False)
    fit = assess(edited(stock, lambda v: v.loc[:, 2:6]), "surviv")
    assert_allclose(fit.numbers, n, rtol=0.03)
    assert list(fit.details["survivors"].dropna().index) == [2, 3, 4, 5, 6]
    assert "age 1, 7, 8 has no estimate" in fit.notes[-1]


def test_a_survey_that_runs_away_is_named_and_set_aside():
    stock = simulate(fleets=2, sd=[0.02, 1.2], f=0.2)[0]
    with pytest.warns(ConvergenceWarning, match="did not settle with survey 2, so"):
        fit = assess(stock, "surviv")
    assert_allclose(fit.numbers, assess(stock.with_fleets(["survey 1"]), "surviv").numbers)


def test_a_survey_of_too_few_ages_is_refused():
    with pytest.raises(DataError, match="survey 1 has fewer than 3 ages"):
        assess(edited(simulate()[0], lambda v: v[[1, 2]]), "surviv")


@pytest.mark.parametrize(
    "options",
    [
        {"combine": "both"},
        {"weight_by": "catch"},
        {"skip_years": 19},
        {"block_age": 3, "plateau_age": 5},
        {"block_age": 2},
    ],
    ids=str,
)
def test_bad_options_are_named(options):
    with pytest.raises(DataError, match=next(iter(options))):
        assess(simulate()[0], "surviv", **options)
