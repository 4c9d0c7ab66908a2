import inspect
import re
from pathlib import Path

import fishlab

PAGE = Path(__file__).parents[2] / "book" / "manual" / "uncertainty.md"


def test_the_manuals_examples_run(monkeypatch):
    # full_bayes takes a minute and has its own tests. Here its arguments are checked, and a
    # quicker method supplies the result.
    signature = inspect.signature(fishlab.full_bayes)

    def quick(*args, **options):
        fit = signature.bind(*args, **options).arguments["fit"]
        assert hasattr(fit.model, "full_posterior")
        return fishlab.delta(fit)

    monkeypatch.setattr(fishlab, "full_bayes", quick)
    names = {}
    for example in re.findall(r"```python\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.S):
        exec(example, names)
    result = names["result"]
    assert result.converged
    # The page corrects this bootstrap's bias, which is sound only if it straddles the estimate.
    assert 0.1 < result.cdf(result.estimate)["ssb"] < 0.9
    assert names["run"].table(0.9).coverage.between(0.75, 1).all()
