import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, special, stats

from fishlab import DataError, effective_sample_size
from fishlab.composition import compare_sample_sizes
from fishlab.composition import dirichlet_multinomial as dm
from fishlab.composition.francis import francis

P = np.array([0.05, 0.15, 0.3, 0.3, 0.19, 0.01])
METHODS = ["pml", "ml", "dunn", "glm"]


def hauls(seed, omega=8.0, count=40):
    rng = np.random.default_rng(seed)
    return dm.draw_hauls(P, omega, 1 + rng.poisson(50, count), rng)


def scipy_likelihood(counts, alpha):
    return stats.dirichlet_multinomial.logpmf(counts, alpha, counts.sum(axis=1)).sum()


def log_likelihood(counts, omega, p):
    multinomial = stats.multinomial.logpmf(counts, counts.sum(axis=1), p).sum()
    return multinomial + dm._Sample(counts).gain(np.array(omega), p)


@given(st.integers(0, 1000), st.floats(0.01, 1e5))
def test_the_likelihood_is_scipys(seed, omega):
    counts = hauls(seed)
    assert log_likelihood(counts, omega, P) == pytest.approx(scipy_likelihood(counts, omega * P))


def test_infinite_omega_is_the_multinomial():
    assert dm._Sample(hauls(1)).gain(np.array(np.inf), P) == pytest.approx(0, abs=1e-9)


def test_both_maxima_match_a_general_optimiser_of_scipys_likelihood():
    counts = hauls(2)
    pooled = counts.sum(axis=0) / counts.sum()
    profile = optimize.minimize_scalar(
        lambda x: -scipy_likelihood(counts, np.exp(x) * pooled), (1, 3)
    )
    assert dm.profile_omega(counts) == pytest.approx(np.exp(profile.x), rel=1e-4)
    full = optimize.minimize(lambda x: -scipy_likelihood(counts, np.exp(x)), np.log(8 * P))
    omega, p = dm.maximum_likelihood(counts)
    assert omega * p == pytest.approx(np.exp(full.x), rel=1e-3)


def test_the_regressions_match_statsmodels():
    counts = hauls(3)
    p = counts.sum(axis=0) / counts.sum()
    cv2 = (counts / counts.sum(axis=1, keepdims=True)).var(axis=0, ddof=1) / (len(counts) * p**2)
    used = len(counts) * cv2 <= 15
    odds = ((1 - p) / p)[used]
    with pytest.warns(sm.tools.sm_exceptions.DomainWarning):
        gamma = sm.GLM(cv2[used], odds, sm.families.Gamma(sm.families.links.Identity())).fit()
    assert effective_sample_size(counts, "glm") == pytest.approx(1 / gamma.params[0])
    logs = sm.GLM(np.log(cv2[used]) / 2, np.ones(used.sum()), offset=np.log(odds) / 2).fit()
    assert effective_sample_size(counts, "dunn") == pytest.approx(np.exp(-2 * logs.params[0]))


def test_equation_6_is_the_variance_of_simulated_pooled_proportions():
    fish = np.array([5, 10, 40, 200])
    shape = (20_000, 1)
    counts = dm.draw_hauls(np.tile(P, shape), 4.0, np.tile(fish, shape), np.random.default_rng(1))
    variance = (counts.sum(axis=1) / fish.sum()).var(axis=0)
    expected = dm.dispersion(4.0, fish) * P * (1 - P) / fish.sum()
    assert variance[:5] == pytest.approx(expected[:5], rel=0.06)


def test_a_tiny_omega_gives_schools_of_one_class():
    counts = hauls(1, omega=1e-6, count=200)
    assert ((counts > 0).sum(axis=1) == 1).all()
    assert effective_sample_size(np.eye(4, dtype=int) * 30) == pytest.approx(4, rel=1e-3)


@pytest.mark.parametrize("method", METHODS)
@given(seed=st.integers(0, 1000))
def test_order_empty_hauls_and_empty_classes_change_nothing(method, seed):
    counts = hauls(seed)
    padded = np.random.default_rng(seed).permutation(np.pad(counts, 2))[:, ::-1]
    assert effective_sample_size(padded, method) == pytest.approx(
        effective_sample_size(counts, method), rel=1e-4
    )


@given(st.integers(0, 1000), st.floats(0.1, 1e4))
def test_a_sample_is_worth_no_more_than_its_fish_nor_less_than_its_schools(seed, omega):
    counts = hauls(seed, omega)
    fish = counts.sum(axis=1)
    assert fish.sum() ** 2 / (fish**2).sum() <= effective_sample_size(counts) <= fish.sum()


def test_no_overdispersion_gives_the_fish_measured():
    same = [[10, 20, 30]] * 5
    assert effective_sample_size(same, "pml") == effective_sample_size(same, "ml") == 300
    assert effective_sample_size(np.eye(3)) == 3
    with pytest.raises(DataError, match="identical"):
        effective_sample_size(same, "dunn")


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("counts", "message"),
    [
        ([[1, 2, 3]], "two hauls"),
        ([[1, 2], [0, 0]], "two hauls"),
        ([[1, 0], [2, 0]], "one class"),
        ([[1, 2], [3, -9]], "row 2, column 2 is negative"),
        ([[1, 2.5], [3, 4]], "fractional"),
        ([[1, np.nan], [3, 4]], "missing"),
        ([[1, 1e12], [3, 4]], "limit"),
        ([1, 2, 3], "hauls down"),
        ([["a", 2], [1, 2]], "numbers"),
    ],
)
def test_unusable_counts_are_named(method, counts, message):
    with pytest.raises(DataError, match=message):
        effective_sample_size(counts, method)


def test_francis_by_hand_and_on_a_true_multinomial():
    # Means miss by -0.1 and +0.1, with variance 0.25 a fish: 0.25 / 0.02 fish.
    assert francis([[0.6, 0.4], [0.4, 0.6]], [0.5, 0.5], [9, 9], [0, 1]) == pytest.approx(12.5)
    observed = np.random.default_rng(1).multinomial(80, P, 5000) / 80
    assert francis(observed, P, np.full(5000, 999), range(6))[0] == pytest.approx(80, rel=0.06)


def test_the_comparison_has_every_method_and_years_are_never_pooled():
    years = {2000 + n: pd.DataFrame(hauls(n)) for n in range(4)}
    counts = pd.concat(years, names=["year", "haul"])
    table = compare_sample_sizes(counts, pd.DataFrame([special.softmax(P)] * 4, list(years)))
    assert list(table) == ["hauls", "fish", *METHODS, "mcallister_ianelli", "francis"]
    assert table.loc[2001, "glm"] == effective_sample_size(hauls(1), "glm")
    assert (table["mcallister_ianelli"] < compare_sample_sizes(counts)["mcallister_ianelli"]).all()
    with pytest.raises(DataError, match="several years"):
        effective_sample_size(counts)


def test_with_unequal_hauls_the_regressions_measure_the_unweighted_mean():
    sizes, rho = np.tile([10, 10, 10, 500], 100), 0.1
    counts = dm.draw_hauls(P, 1 / rho - 1, sizes, np.random.default_rng(1))
    each = sizes / (1 + (sizes - 1) * rho)
    pooled = sizes.sum() ** 2 / (sizes**2 / each).sum()
    unweighted = len(sizes) ** 2 / (1 / each).sum()
    assert unweighted > 1.9 * pooled
    assert effective_sample_size(counts, "pml") == pytest.approx(pooled, rel=0.15)
    assert effective_sample_size(counts, "glm") == pytest.approx(unweighted, rel=0.15)
