"""The toolkit on assessments, and on models that follow its protocols."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import fishlab
from fishlab import ConvergenceWarning, DataError
from fishlab.methods.model import Observations, State, Values
from fishlab.uncertainty import bootstrap, delta, mcmc, normal_draws, sir
from fishlab.uncertainty.quantities import model_of
from fishlab.uncertainty.resampling import pseudo_data
from tests.methods.integrated.cases import noisy


@pytest.fixture(scope="module")
def xsa():
    return fishlab.assess(fishlab.load_stock("ns_cod_2012", simulated=True), "xsa")


class Counts:
    """The mean of 25 Poisson counts, beside a parameter that is held fixed."""

    estimate = np.array([4.0, 7.0])
    notes = ("Counts are independent.",)
    log_quantities = ("mean",)

    def __init__(self, fails_every=10**9, variance=4 / 25):
        self.fails_every, self.variance = fails_every, variance

    def state(self, theta):
        return Values(mean=theta[:, 0], fixed=theta[:, 1])

    def quantities(self, state):
        return {"mean": state.mean}

    def covariance(self):
        return np.diag([self.variance, 0])

    def simulate(self, replicates, rng):
        return rng.poisson(4, (replicates, 25))

    def refit(self, data):
        return Values(mean=data.mean(axis=1)), np.arange(1, len(data) + 1) % self.fails_every > 0


def test_a_state_has_the_same_summary_as_its_fit(xsa):
    early = xsa.stock.maturity * 0 + 0.3
    fit = replace(xsa, stock=replace(xsa.stock, f_before_spawning=early, m_before_spawning=early))
    tables = {name: [getattr(fit, name)] for name in ("numbers", "fishing_mortality")}
    state = State(fit.stock, **tables)[0]
    for name, column in fit.summary.items():
        np.testing.assert_allclose(getattr(state, name), column)
    assert state.survivors.sum() == pytest.approx(fit.survivors.sum())
    assert State(fit.stock, ssb=[[1.0, 2.0]], **tables)[0].ssb[-1] == 2


@pytest.mark.parametrize(
    "method", [delta, lambda fit, **k: normal_draws(fit, draws=50, rng=1, **k)]
)
def test_both_ways_of_writing_a_quantity_agree(xsa, method):
    single = method(xsa, quantities={"change": lambda s: s.ssb[-1] / s.ssb.max()})
    batch = method(xsa, quantities=lambda s: {"change": s.ssb[:, -1] / s.ssb.max(axis=1)})
    np.testing.assert_allclose(single.summary(), batch.summary())
    ssb = xsa.summary["ssb"]
    assert single.estimate["change"] == pytest.approx(ssb.iloc[-1] / ssb.max())


def test_a_model_that_simulates_is_bootstrapped_parametrically():
    result = bootstrap(Counts(), replicates=5000, rng=1)
    assert result.se["mean"] == pytest.approx(0.4, rel=0.04)
    assert result.method == "the parametric bootstrap" and result.notes == Counts.notes


def test_failed_refits_are_counted_and_many_are_warned_of():
    assert bootstrap(Counts(fails_every=50), rng=1).failed == 20
    with pytest.warns(ConvergenceWarning, match="250 of 1000 replicates failed"):
        assert len(bootstrap(Counts(fails_every=4), rng=1).draws) == 750


def test_fixed_parameters_and_a_models_own_log_scale():
    assert delta(Counts(), quantities={"fixed": lambda s: s.fixed}).se["fixed"] == 0
    assert np.prod(delta(Counts()).interval().loc["mean"]) == pytest.approx(16)
    assert delta(Counts(), log=False).interval().loc["mean"].mean() == pytest.approx(4)


@pytest.mark.parametrize(
    ("unit", "cv"), [(1e-9, 0.01), (1e-9, 3), (1, 1e4), (1e9, 0.01), (1e9, 1e4)]
)
def test_derivatives_are_right_in_any_units_and_for_vague_estimates(unit, cv):
    model = Counts(variance=(4 * unit * cv) ** 2)
    model.estimate = model.estimate * unit
    result = delta(model, quantities={"log": lambda s: np.log(s.mean)})
    assert result.se["log"] == pytest.approx(cv, rel=1e-3)


def test_residuals_stay_in_their_group_and_take_its_scale():
    fitted, residuals = np.arange(4.0), np.array([-1.0, 10, 0, 6])
    data = Observations(
        fitted + residuals, fitted, np.array([1.0, 10, 2, 2]), np.array([0, 0, 1, 1])
    )
    errors = pseudo_data(data, "residual", 100, np.random.default_rng(1)) - fitted
    assert [set(column) for column in errors.T] == [{-1, 1}, {-10, 10}, {-3, 3}, {-3, 3}]
    for kind, centre in [("parametric", fitted), ("perturb", data.observed)]:
        drawn = pseudo_data(data, kind, 4000, np.random.default_rng(1), sd=0.1)
        np.testing.assert_allclose(drawn.mean(axis=0), centre, atol=0.01)
        np.testing.assert_allclose(drawn.std(axis=0), 0.1, rtol=0.05)


def test_an_unconverged_fit_taints_its_limits(xsa):
    with pytest.warns(ConvergenceWarning, match="fit did not converge"):
        assert not delta(replace(xsa, converged=False)).converged


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (mcmc, "fit by xsa: .*no likelihood.*supports: delta, bootstrap"),
        (sir, "no likelihood"),
        (lambda fit: delta(fit, bias_correct=True), "Box"),
        (lambda fit: delta(replace(fit, model=None)), "no standard errors. Assess by"),
        (lambda fit: delta(fit.stock), "not a Stock"),
        (lambda fit: delta(None), "not a NoneType"),
        (lambda fit: delta(fit, log="sbb"), "The quantities are: ssb"),
        (lambda fit: delta(fit, quantities=["ssb"]), "must map names to functions"),
        (lambda fit: delta(fit, quantities={"x": 1}), "must map names to functions"),
        (lambda fit: delta(fit, quantities=lambda s: s.ssb[-1]), "must map names to functions"),
        (lambda fit: delta(fit, quantities={"x": lambda s: s.ssb}), "one number a replicate"),
        (lambda fit: delta(fit, quantities={"x": lambda s: np.nan}), "not finite"),
        (lambda fit: bootstrap(fit, kind="wild"), "residual, parametric, perturb"),
        (lambda fit: bootstrap(fit, replicates=0.5), "whole number"),
        (lambda fit: bootstrap(fit, sd=0.2), "takes no sd"),
        (lambda fit: bootstrap(fit, kind="perturb", sd=[1, 2]), "one an observation"),
        (lambda fit: bootstrap(Counts(), kind="residual"), "kind='parametric'"),
        (lambda fit: delta(Counts(variance=-1)), "no valid covariance"),
    ],
)
def test_what_cannot_be_done_is_explained(xsa, call, message):
    with pytest.raises(DataError, match=message):
        call(xsa)


@pytest.mark.filterwarnings("ignore::fishlab.ConvergenceWarning")
@pytest.mark.parametrize("method", fishlab.METHODS)
def test_a_refusal_recommends_exactly_the_methods_that_would_do(xsa, method):
    fit = fishlab.assess(noisy()[0], method)
    for need in ("covariance", "bias", "observations", "posterior", "full_posterior"):
        with pytest.raises(DataError) as refusal:
            model_of(replace(xsa, model=None), need)
        if method in str(refusal.value).split("instead: ")[1].rstrip(".").split(", "):
            assert model_of(fit, need) is fit.model
        else:
            with pytest.raises(DataError, match=f"fit by {method}"):
                model_of(fit, need)


def test_a_misspelt_field_lists_the_real_ones(xsa):
    with pytest.raises(AttributeError, match="no 'sbb'. It has: fbar, fishing_mortality"):
        delta(xsa, quantities={"x": lambda s: s.sbb[-1]})


def test_the_toolkit_loads_without_jax_or_arviz():
    code = "import sys, fishlab.uncertainty; sys.exit(bool({'jax', 'arviz'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
