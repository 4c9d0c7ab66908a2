import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from scipy.integrate import quad

from fishlab import load_replication
from fishlab.studies import recompute
from fishlab.studies.candy2008 import STUDY, correlated, population, simulate, summaries


@pytest.fixture(scope="module")
def run():
    return load_replication("candy2008")


def test_model_1_is_the_integral_of_equation_12():
    def density(a):
        return np.exp(-0.13 * a) * 2 ** -(((a - 7) / (1 if a <= 7 else 25)) ** 2)

    # The paper's grid is a midpoint rule that is out by half a step.
    exact = np.array([quad(density, a + 0.025, a + 1.025)[0] for a in range(50)])
    ours = population.age_proportions(1, np.random.default_rng(1))
    assert ours[0] == pytest.approx(exact / exact.sum(), abs=2e-5)
    assert ours == pytest.approx(np.tile(ours[0], (20, 1)))


def test_a_strong_cohort_moves_one_age_a_year():
    rng = np.random.default_rng
    relative = np.log(population.age_proportions(4, rng(1)) / population.age_proportions(1, rng(1)))
    steps = relative[1:, 11:] - relative[:-1, 10:-1]
    assert steps.std(axis=1).max() < 0.01 < 0.3 < relative[:, 10:].std(axis=1).min()


@pytest.mark.parametrize("mortality", population.MORTALITY)
def test_model_5_by_following_each_cohort(mortality):
    m = np.r_[[0.13] * 50, np.linspace(0.1055, 0.1544, 20)]
    recruits = np.r_[[1e5] * 50, np.linspace(196_939, 3_061, 20)]
    last_year = np.zeros(50)
    for a in np.arange(1001) / 20:
        whole = max(int(np.ceil(a)) - 1, 0)
        born = 69 - whole
        endured = {
            "each year": m[born:69].sum() + m[69] * (a - whole),
            "this year": m[69] * a,
            "birth year": m[born] * a,
        }[mortality]
        selected = 2 ** -(((a - 7) / (1 if a <= 7 else 25)) ** 2)
        last_year[whole] += recruits[born] * np.exp(-endured) * selected
    ours = population.age_proportions(5, np.random.default_rng(1), mortality=mortality)
    assert ours[-1] == pytest.approx(last_year / last_year.sum())


def test_a_failed_fit_is_a_miss_even_if_its_interval_holds_the_truth():
    fits = {"weighting": "50", "sample_size": 50, "cdf": 0.5, "log_se": 0.1, "log_error": 0}
    trials = pd.DataFrame({**fits, "converged": [True, True, True, False]})
    assert summaries.interval_coverage(trials).loc["50", ["coverage", "failed"]].tolist() == [75, 1]


def test_the_true_size_is_the_fish_over_the_dispersion():
    survey = simulate(rng=1)
    phi = survey.fish.sum(axis=(1, 2)) / survey.true_size
    assert phi == pytest.approx(phi.round())
    assert survey.counts.shape == (2000, 20)


def test_the_correlated_truths_are_the_variances_of_simulated_years():
    rng = np.random.default_rng(1)
    fish = np.concatenate([correlated.draw_correlated(0.8, 20, rng) for _ in range(150)])
    observed = fish.sum(axis=1) / fish.sum(axis=(1, 2))[:, None]
    p, x = observed.mean(axis=0), population.LENGTHS
    for_mean = (p @ x**2 - (p @ x) ** 2) / (observed @ x).var()
    expected = [2000 / (1 + 100 * rho) for rho in (0.09, correlated._calibrate(0.8)[1])]
    assert [p @ (1 - p) / observed.var(axis=0).sum(), for_mean] == pytest.approx(expected, rel=0.1)


def test_the_papers_rmse_by_hand():
    pairs = np.array([[11.0, 10], [18, 20], [30, 30]])
    assert summaries.error_statistics(pairs)[-1] == pytest.approx(5 / (3 / 2 * 200))


def test_the_scorecard_has_every_statistic_and_tables_1_and_2_mostly_agree(run):
    card = run.scorecard
    scored = card[card["verdict"] != "not comparable"]
    assert scored.groupby("table").size().tolist() == [60, 21, 21, 21, 21]
    agree = scored["verdict"].eq("agrees").groupby(scored["table"]).sum()
    assert agree["Table 1"] >= 57 and agree["Table 2, Model 2"] + agree["Table 2, Model 3"] >= 40
    assert run.experiments["lack_of_fit"]["converged"].all()


@pytest.mark.parametrize("name", [experiment.name for experiment in STUDY.experiments])
def test_the_stored_run_is_not_stale(run, name):
    stored = run.experiments[name].query("trial in (0, 23)").reset_index(drop=True)
    again = recompute("candy2008", name, [0, 23])
    assert_frame_equal(again, stored, rtol=1e-3, atol=1e-3 * (name == "intervals"))
