import pkgutil
import re

import pytest

from tests.promises import surface
from tests.promises.compatibility import broken


def test_nothing_that_was_promised_has_gone_or_changed():
    assert len(surface.promised()) > 300
    faults = broken(surface.promised(), surface.present())
    assert not faults, "\n".join(faults)


def test_the_reference_pages_and_every_all_agree():
    modules = [
        ".".join(path.relative_to(surface.ROOT).with_suffix("").parts).removesuffix(".__init__")
        for path in (surface.ROOT / "fishlab").rglob("*.py")
        if re.search("^__all__", path.read_text("utf-8"), re.MULTILINE) and path.stem != "_jax"
    ]
    exported = {f"{m}.{name}" for m in modules for name in pkgutil.resolve_name(f"{m}:").__all__}
    documented = surface.documented()
    on_a_page = [surface.resolve(name) for name in documented]
    assert [name for name in sorted(exported) if surface.resolve(name) not in on_a_page] == []
    assert [n for n in documented if n.rpartition(".")[0] in modules and n not in exported] == []


@pytest.mark.parametrize(
    ("promise", "now", "kept"),
    [
        ("f(a, b=1, *, c=2)", "f(a, b=1, d=0, *, e=0, c=2, **more)", True),
        ("f(a, *, c)", "f(a=0, c=0)", True),
        ("f(a, /, **values)", "f(b, /, **others)", True),
        ("f(a)", "g(a)", False),
        ("f(a)", "f", False),
        ("f(a)", "f(b)", False),
        ("f(a)", "f(a, /)", False),
        ("f(a)", "f(*, a)", False),
        ("f(a)", "f(a, *, b)", False),
        ("f(a, b)", "f(b, a)", False),
        ("f(a=1)", "f(a)", False),
        ("f(*, a=1)", "f(*, a=2)", False),
        ("f(*, a=1)", "f()", False),
        ("f(**options)", "f()", False),
        ("t has: a, b", "t has: b, c, a", True),
        ("t has: a, b", "t has: a", False),
        ("takes --seed, by default 1", "takes --seed, by default 2", False),
    ],
)
def test_additions_are_allowed_and_nothing_else(promise, now, kept):
    assert (not broken([promise], [now, "something new"])) == kept
