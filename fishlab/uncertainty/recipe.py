"""The book's recipe for intervals that cover as often as they say."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from fishlab.uncertainty.checks import check_count
from fishlab.uncertainty.diagnostics import ESS, R_HAT, mixing
from fishlab.uncertainty.quantities import Quantities, evaluate, finish, model_of, point_estimates
from fishlab.uncertainty.result import Uncertainty

_DOUBLINGS = 8
_MOST_DIVERGED = 0.02


def full_bayes(
    fit: Any, *, quantities: Quantities = None, chains: int = 8, draws: int = 8000, rng: Any = None
) -> Uncertainty:
    """Posterior intervals for a catch-at-age fit, with its estimated levels of noise uncertain.

    It differs from `mcmc` in four ways, which the chapter *Making 90% mean 90%* tests.

    - Proportions at age have the multinomial likelihood, whichever the fit used.
    - Each ``index_sd`` and ``sample_size`` that the fit estimated is uncertain, and so is
      ``sigma_r``, even if you gave it. Weights that you gave, those that came from
      ``weighting="francis"``, and ``landings_sd`` are kept.
    - The prior is flat in 1 / R0 and in the logarithms of Rinit and Rplus, and otherwise flat
      between the fit's bounds. M, steepness and the dome stay fixed if the fit fixed them.
    - The sampler is the No-U-Turn sampler (NUTS), from BlackJAX.

    The intervals are no better than the model: they do not allow for a wrong M, drifting
    catchability or changing selectivity. If fishing has been too light to show the stock's size,
    the prior decides it, and favours a small one. ``estimate`` is the fit's, so quote the
    ``median``. ``diagnostics`` holds R-hat and the effective sample size. Allow a minute or more.

    Args:
        fit: From ``assess(stock, "catch_at_age")``.
        quantities: As for `delta`.
        chains: How many. Up to 16 can take little longer than one.
        draws: How many to keep, from all chains together. They are returned chain by chain.
        rng: A seed or a NumPy generator.

    Warns:
        ConvergenceWarning: If R-hat exceeds 1.01, an effective sample size is under 400, or over
            2% of the sampler's paths diverged.
    """
    model = model_of(fit, "full_posterior")
    chains = check_count("chains", chains, 2)
    each = -(-check_count("draws", draws, 50 * chains) // chains)
    point, posterior = point_estimates(model, quantities), model.full_posterior()
    from fishlab.uncertainty.nuts import sample  # JAX

    found = sample(
        posterior.log_density,
        posterior.target(chains),
        posterior.start,
        [np.random.default_rng(rng)],
        chains=chains,
        draws=each,
        doublings=_DOUBLINGS,
    )
    theta = posterior.theta(found.x).reshape(chains * each, -1)
    values = evaluate(model, quantities, model.state(theta))
    result = Uncertainty.from_draws(point, values, method="full Bayes")
    rows = {name: mixing(drawn.reshape(chains, each)) for name, drawn in values.items()}
    diagnostics, diverged = pd.DataFrame(rows).T.rename_axis("quantity"), found.diverged.mean()
    note = f"{chains} chains of {each:,} draws, of which {diverged:.1%} diverged."
    result = replace(result, diagnostics=diagnostics, notes=(note, *result.notes))
    # A quantity that no parameter moves has nothing to mix, provided that the chains moved.
    moved = np.ptp(found.x, axis=2).any(axis=-1).all()
    varying = [name for name, drawn in values.items() if np.ptp(drawn) != 0 or not moved]
    return finish(result, fit, problem=_problem(diagnostics.loc[varying], diverged))


def _problem(diagnostics: pd.DataFrame, diverged: float) -> str:
    r_hat, ess = diagnostics.r_hat.max(), diagnostics.ess.min()
    mixed = ((diagnostics.r_hat <= R_HAT) & (diagnostics.ess >= ESS)).all()
    problems = {
        f"The chains have not mixed: R-hat is up to {r_hat:.3f} and the effective sample size as "
        f"low as {ess:.0f}. Raise draws.": not mixed,
        "The sampler cannot follow part of the posterior, often where the stock is barely large "
        "enough for its catch. Raise landings_sd, or estimate fewer parameters.": (
            diverged > _MOST_DIVERGED
        ),
    }
    return " ".join(problem for problem, applies in problems.items() if applies)
