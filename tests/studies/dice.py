"""A toy study, with a known answer, for testing the machinery."""

import os

import numpy as np
import pandas as pd

from fishlab.studies.scorecard import monte_carlo
from fishlab.studies.study import Claim, Experiment, Study


def roll(trials, *, sides):
    if int(os.environ.get("DICE_FAIL_AT", -1)) in [trial.number for trial in trials]:
        raise RuntimeError("the die fell off the table")
    faces = np.array([trial.rng("die").integers(1, sides + 1) for trial in trials])
    rows = pd.DataFrame({"trial": [trial.number for trial in trials], "face": faces})
    return rows.assign(parity=pd.Categorical(np.where(faces % 2, "odd", "even")))


def scorecard(run):
    faces = run.experiments["rolls"]["face"]
    yield monte_carlo(
        ("1", "die", "mean"), 3.5, faces.mean(), our_se=faces.sem(), paper_se=0, last_digit=0.1
    )


def claims(run):
    yield Claim("No face is above six", "=the largest", run.trials["face"].max() <= 6)


STUDY = Study(
    name="dice",
    citation="A die",
    chapter="dice",
    experiments=(
        Experiment("rolls", roll, {"trials": 20, "sides": 6}, {"trials": 400, "sides": 6}, block=3),
        Experiment("coins", roll, {"trials": 4, "sides": 2}, {"trials": 8, "sides": 2}),
    ),
    scorecard=scorecard,
    claims=claims,
)
