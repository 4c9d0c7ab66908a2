"""The Reykjavik workshop on methods of fish stock assessment (ICES 1988)."""

from functools import partial

from fishlab.studies.ices1988 import experiments
from fishlab.studies.ices1988.claims import claims
from fishlab.studies.ices1988.entries import ENTRIES, METHODS
from fishlab.studies.ices1988.scenarios import Scenario as Scenario
from fishlab.studies.ices1988.scenarios import data_set as data_set
from fishlab.studies.ices1988.scenarios import noise_free as noise_free
from fishlab.studies.ices1988.scorecard import scorecard
from fishlab.studies.ices1988.simulator import simulate as simulate
from fishlab.studies.ices1988.windows import window_errors as window_errors
from fishlab.studies.study import Experiment, Study

_ALL_SETS = {"data_sets": [1, 2, 3, 4, 5, 6]}
_HISTORY = {"trials": 1, "data_sets": [4, 6]}

STUDY = Study(
    name="ices1988",
    citation="ICES (1988)",
    chapter="ices1988",
    experiments=(
        *(
            Experiment(
                name,
                partial(experiments.contest, entries=entries),
                quick={"trials": 2, "windows": 1, "data_sets": list(data_sets)},
                full={"trials": trials, "windows": 10, "data_sets": list(data_sets)},
            )
            for name, (entries, trials, data_sets) in experiments.HEATS.items()
        ),
        Experiment(
            "truth",
            experiments.truth,
            quick={"trials": 2, **_ALL_SETS},
            full={"trials": 100, **_ALL_SETS},
            block=50,
        ),
        Experiment(
            "history",
            partial(experiments.history, entries=ENTRIES),
            quick=_HISTORY,
            full=_HISTORY,
        ),
        Experiment(
            "factorial",
            partial(experiments.factorial, entries=METHODS),
            quick={"trials": 1},
            full={"trials": 20},
        ),
    ),
    scorecard=scorecard,
    claims=claims,
)
