from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import fishlab
from fishlab import ConvergenceWarning, DataError, assess
from fishlab.methods.xsa import xsa
from tests.methods.vpa_cases import simulate, two_way_trip

FORM_1988 = {"shrink_se": None, "inverse_variance": False}


def with_index(stock, values, name="survey 1"):
    index = replace(stock.indices["survey 1"], values=values)
    return replace(stock, indices={**stock.indices, name: index})


@pytest.fixture(scope="module", params=[("cod4", 25), ("ple4", 30), ("her4", 30)], ids=str)
def default_run(request, data_dir):
    """Our fit with FLXSA's defaults and count of rounds, and a reader of FLXSA's tables."""
    name, rounds = request.param
    folder = data_dir / f"xsa_{name}"
    fit = xsa(fishlab.read_stock(folder / "input"), power_age=0, max_iterations=rounds)
    return fit, lambda table: pd.read_csv(folder / "expected_flxsa_default" / f"{table}.csv")


def test_flxsa_f_and_numbers(default_run):
    fit, flxsa = default_run
    assert_allclose(fit.fishing_mortality, flxsa("harvest").iloc[:, 1:], atol=1e-3, rtol=0)
    assert_allclose(fit.numbers, flxsa("stock_n").iloc[:, 1:], rtol=2e-3)


def test_flxsa_catchability_and_power(default_run):
    fit, flxsa = default_run
    ours = fit.details["catchability"]
    theirs = flxsa("catchability").set_index(["fleet", "age"]).loc[ours.index]
    # On the power model FLXSA prints the intercept and slope of ln N on ln(index).
    q = ours["q"].where(ours["power"] == 1, -np.log(ours["q"]) / ours["power"])
    assert_allclose(q, theirs["q_hat"], rtol=1e-3)
    assert_allclose(1 / ours["power"], theirs["q2_hat"], rtol=1e-3)


def test_flxsa_every_estimate_and_weight(default_run):
    fit, flxsa = default_run
    names = {"fshk": "F shrinkage", "nshk": "population shrinkage"}
    keys = ["source", "year", "age"]
    theirs = flxsa("survivor_estimates").replace({"source": names}).query("w > 0").set_index(keys)
    ours = fit.details["estimates"].set_index(keys)
    assert set(ours.index) == set(theirs.index)
    assert_allclose(np.log(ours["survivors"]), theirs["nhat"][ours.index], atol=2e-3)
    assert_allclose(ours["weight"], theirs["w"][ours.index], rtol=3e-3)


def test_flxsa_standard_errors_count_shrinkage_once_a_year(default_run):
    fit, flxsa = default_run
    ours, theirs = fit.details["survivors"], flxsa("survivor_se").replace(np.inf, np.nan)
    assert_allclose(ours["flxsa_internal"], theirs["se_int"], rtol=0.01)
    assert_allclose(ours["flxsa_external"], theirs["se_ext"], rtol=0.01)


def test_standard_errors_follow_from_flxsas_own_estimates(default_run):
    fit, flxsa = default_run
    f, last = flxsa("harvest").set_index("year").rename(columns=int), fit.stock.years[-1]
    for age, ours in fit.details["survivors"].iterrows():
        rows = flxsa("survivor_estimates").query(f"yrcls == {last - age} and w > 0")
        to_come = [sum(f.at[last - age + a, a] for a in range(a0, age + 1)) for a0 in rows["age"]]
        surviving = np.where(rows["source"].isin(["fshk", "nshk"]), 1, np.exp(-np.array(to_come)))
        share, variance = rows["w"] / rows["w"].sum(), surviving / rows["w"]
        scatter = share @ (rows["nhat"] - share @ rows["nhat"]) ** 2
        assert ours["se_internal"] == pytest.approx(np.sqrt(share**2 @ variance), rel=0.01)
        assert ours["se_external"] == pytest.approx(np.sqrt(scatter / (len(rows) - 1)), rel=0.01)


@pytest.mark.parametrize("name", ["cod4", "her4"])
def test_sixteen_runs_stopped_at_thirty_rounds(data_dir, name):
    folder = data_dir / f"xsa_{name}"
    stock = fishlab.read_stock(folder / "input")
    expected = pd.read_csv(folder / "expected_16runs" / "harvest.csv", index_col=["run", "year"])
    runs = pd.read_csv(folder / "expected_16runs" / "runs.csv")
    assert len(runs) == 16
    for run in runs.itertuples():
        options = {"shrink_ages": run.shk_ages, "shrink_years": run.shk_yrs, "shrink_se": run.fse}
        fit = xsa(stock, **options, plateau_age=run.qage, taper_years=None, max_iterations=30)
        # These runs had not converged: one more round moves their F by as much as 0.01.
        assert_allclose(fit.fishing_mortality, expected.loc[run.run], atol=0.006, rtol=0)


@pytest.mark.parametrize("timing", [(0, 0), (0.5, 0.5), (0.25, 0.9)])
@pytest.mark.parametrize("options", [{"shrink_se": None}, FORM_1988])
def test_exact_data_give_the_truth(timing, options):
    stock, n, f = simulate(fleets=2, timing=timing)
    fit = assess(stock, "xsa", plateau_age=4, **options)
    assert_allclose((fit.numbers, fit.fishing_mortality), (n, f), rtol=1e-4)
    assert_allclose(
        fit.details["catchability"]["q"]["survey 2"][:4], [0.0025, 0.005, 0.0075, 0.01], rtol=1e-4
    )


@pytest.mark.parametrize("options", [{}, {"plateau_age": 4, **FORM_1988}])
def test_a_steady_fishery_is_recovered_despite_popes_approximation(options):
    stock, n, f = simulate(f=0.5, timing=(0, 1), pope=False)
    fit = assess(stock, "xsa", **options)
    assert_allclose((fit.numbers, fit.fishing_mortality), (n, f), rtol=0.02)


def test_the_power_model_finds_the_power():
    stock, n, _ = simulate(power=1.6)
    options = {"shrink_se": None, "plateau_age": 4, "shrink_population": False}
    fit = assess(stock, "xsa", power_age=1, **options)
    assert fit.details["catchability"]["power"].iloc[0] == pytest.approx(1.6, rel=1e-4)
    assert_allclose(fit.numbers, n, rtol=1e-4)
    assert np.abs(assess(stock, "xsa", **options).numbers.to_numpy() / n - 1).max() > 0.1


def test_hard_shrinkage_gives_the_mean_f():
    fit = assess(simulate(sd=0.3)[0], "xsa", shrink_se=1e-3, shrink_years=4, shrink_ages=2)
    f = fit.fishing_mortality
    # The estimate is made by the exact catch equation, and F read back by Pope's.
    assert_allclose(f.loc[2020, :7], f.loc[2016:2019, :7].mean(), rtol=0.015)
    assert_allclose(f[8], f[[6, 7]].mean(axis=1), rtol=0.015)


def test_zero_shrink_years_spares_the_whole_last_year():
    stock, options = two_way_trip()
    estimates = assess(stock, "xsa", **options).details["estimates"]
    assert list(estimates.query("source == 'F shrinkage'")["year"]) == list(stock.years[:-1])


def test_only_the_modern_form_discounts_a_noisy_fleet():
    stock, n, _ = simulate(fleets=2, sd=[0.02, 0.8])
    options = {"shrink_se": None, "plateau_age": 4, "min_se": 0}
    fits = [assess(stock, "xsa", inverse_variance=flag, **options) for flag in (True, False)]
    modern, early = (np.log(fit.numbers.iloc[-1] / n[-1]).abs().mean() for fit in fits)
    assert modern < 0.03
    assert early > 0.1


def test_the_1988_mishap_depends_on_where_it_starts():
    stock = simulate(sd=0.1, f=0.5)[0]

    def spread(**options):
        fits = [xsa(stock, start_f=f, max_iterations=60, **FORM_1988, **options) for f in (0.2, 1)]
        return fits[0].summary["ssb"].iloc[-1] / fits[1].summary["ssb"].iloc[-1], fits[0].notes

    assert spread(plateau_age=4)[0] == pytest.approx(1, abs=0.001)
    ratio, notes = spread()
    assert ratio > 1.3
    assert "ill-determined" in notes[-1]
    assert spread(plateau_age=8) == (ratio, notes)


@settings(max_examples=10)
@given(seed=st.integers(0, 1000), index_unit=st.floats(1e-6, 1e6), unit=st.floats(1e-3, 1e3))
def test_units_do_not_matter(seed, index_unit, unit):
    stock = simulate(sd=0.3, seed=seed)[0]
    scaled = with_index(stock, stock.indices["survey 1"].values * index_unit)
    fit, other = xsa(stock), xsa(replace(scaled, catch=stock.catch * unit))
    assert_allclose(other.numbers, fit.numbers * unit, rtol=1e-5)


def test_a_fleet_that_starts_above_the_plateau_uses_its_own_first_age():
    stock, n, _ = simulate()
    stock = with_index(stock, 7 * stock.indices["survey 1"].values[[6, 7, 8]], "old fish")
    fit = assess(stock, "xsa", shrink_se=None, plateau_age=4)
    assert_allclose(fit.details["catchability"]["q"]["old fish"], 0.07, rtol=1e-4)
    assert_allclose(fit.numbers, n, rtol=1e-4)


def test_what_cannot_be_used_is_reported():
    stock = simulate(years=24, sd=0.2)[0]
    values = stock.indices["survey 1"].values.drop(columns=1)
    values.loc[:2023, 8] = np.nan
    fit = assess(with_index(stock, values), "xsa")
    notes = " ".join(fit.notes)
    assert "24 index cells are older than the taper. 1 index cells are in series too short" in notes
    assert "No index saw the last year's age 1" in notes
    assert len(fit.residuals) == 20 * 6
    with pytest.raises(DataError, match="longer taper_years"):
        assess(with_index(stock, values.loc[:2003]), "xsa")


def test_running_out_of_rounds_warns():
    with pytest.warns(ConvergenceWarning, match="after 3 rounds"):
        assert not assess(simulate(sd=0.2)[0], "xsa", max_iterations=3).converged


@pytest.mark.parametrize(
    "options",
    [
        {"shrink_se": 0},
        {"min_se": -1},
        {"shrink_years": 2.5},
        {"shrink_ages": 0},
        {"taper_years": 0},
        {"plateau_age": 0},
        {"power_age": 8},
        {"plateau_age": 2, "power_age": 2},
        {"max_iterations": 0},
        {"start_f": np.nan},
        {"tolerance": "1e-3"},
        {"inverse_variance": "no"},
        {"shrink_population": None},
    ],
    ids=str,
)
def test_bad_options_are_named(options):
    with pytest.raises(DataError, match=next(iter(options))):
        assess(simulate()[0], "xsa", **options)


@pytest.mark.parametrize(
    "case",
    [two_way_trip(), (simulate(sd=0.3, timing=(0.2, 0.6))[0].with_plus_group(7), {"power_age": 2})],
    ids=["two-way trip", "power model and plus group"],
)
def test_refits_equal_fresh_fits(case):
    stock, options = case
    fit = assess(stock, "xsa", **options)
    seen, ages = fit.model.observations(), len(stock.true_ages)
    assert_allclose(seen.observed - seen.fitted, fit.residuals["residual"], atol=1e-12)
    data = np.random.default_rng(1).normal(seen.fitted, seen.sd, (400, len(seen.sd)))
    state, converged = fit.model.refit(data)
    assert converged.all()
    for row in (0, 1, 200, 399):
        values = pd.DataFrame(np.exp(data[row]).reshape(-1, ages), stock.years, stock.true_ages)
        fresh = assess(with_index(stock, values), "xsa", **options)
        assert_allclose(state.numbers[row], fresh.numbers, rtol=1e-4)


def test_a_failed_refit_spoils_no_other():
    fit = assess(simulate(sd=0.3)[0], "xsa")
    data = np.tile(fit.model.observations().observed, (3, 1))
    data[1, 0] = np.nan
    state, converged = fit.model.refit(data)
    assert list(converged) == [True, False, True]
    assert_allclose(state.numbers[2], fit.numbers, rtol=1e-5)


def test_delta_uses_the_larger_standard_error():
    fit = assess(simulate(fleets=2, sd=0.4)[0], "xsa")
    quantities = {str(i): lambda s, i=i: np.log(s.survivors[i]) for i in range(8)}
    expected = fit.details["survivors"][["se_internal", "se_external"]].max(axis=1)
    assert_allclose(fishlab.delta(fit, quantities=quantities).se, expected, rtol=1e-4)
    with pytest.raises(DataError, match="no likelihood"):
        fishlab.mcmc(fit, rng=1)


def test_the_bootstrap_finds_the_sampling_error():
    """Recruitment rests on one observation, so its log has about that observation's error."""
    fit = assess(simulate(years=60, sd=0.3)[0], "xsa", shrink_years=0, taper_years=None)
    quantities = {"recruits": lambda s: np.log(s.recruitment[-1])}
    se = fishlab.bootstrap(fit, quantities=quantities, replicates=300, rng=1).se["recruits"]
    assert se == pytest.approx(fit.details["catchability"]["sd"].iloc[0], rel=0.25)


@pytest.mark.parametrize(("last_f", "side"), [(0.25, -1), (0.9, 1)])
def test_shrinkage_moves_the_bootstrap_as_it_moved_the_estimate(last_f, side):
    stock, n, _ = simulate(f=np.r_[np.full(19, 0.5), last_f], sd=0.05)
    alive = {"alive": lambda s: s.numbers[-1, 3:].sum()}

    def offsets(**options):
        fit = assess(stock, "xsa", **options)
        result = fishlab.bootstrap(fit, quantities=alive, replicates=50, rng=1)
        values = n[-1, 3:].sum(), result.estimate["alive"], result.draws["alive"].median()
        return np.diff(np.log(values)), "shrinks every refit" in " ".join(result.notes)

    shrunk, warned = offsets()
    assert (side * shrunk > 0.02).all() and warned
    spared, warned = offsets(shrink_years=0)
    assert abs(spared[1]) < 0.01 and not warned


@pytest.mark.filterwarnings("ignore::fishlab.DataWarning", "error::RuntimeWarning")
def test_a_runaway_fit_is_reported_as_such_and_by_nothing_else(data_dir):
    to_age_15 = fishlab.read_stock(data_dir / "ns_haddock_2012" / "hadividx.dat")
    with pytest.warns(fishlab.ConvergenceWarning) as caught:
        assert not fishlab.assess(to_age_15, "xsa").converged
    assert len(caught) == 1
