"""Whether a promise is still kept. It is a plain fact, a `name(signature)` or a `name: a, list`."""

import re
from inspect import Parameter, signature

POSITIONAL = (Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD)
VARIADIC = (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)


def broken(promised, present):
    """A description of each promise that the present ones do not keep."""
    now = {_split(line)[0]: line for line in present}
    return [
        f"promised: {line}\n     now: {now.get(_split(line)[0], 'gone')}"
        for line in promised
        if not _keeps(now.get(_split(line)[0]), line)
    ]


def _split(line):
    return re.fullmatch(r"([^(:]*)(.*)", line).groups()


def _keeps(line, promise):
    if line is None:
        return False
    new, old = _split(line)[1], _split(promise)[1]
    if old.startswith("(") and new.startswith("("):
        return _accepts(_parameters(new), _parameters(old))
    if old.startswith(": "):
        return set(old[2:].split(", ")) <= set(new[2:].split(", "))
    return not old


def _parameters(text):
    return signature(eval(f"lambda {text[1:-1]}: None", {})).parameters


def _accepts(new, old):
    """Whether every call that the old parameters allowed still works, and means the same."""
    order = [each for each in new.values() if each.kind in POSITIONAL]
    matched = set()
    for place, before in enumerate(old.values()):
        if before.kind in VARIADIC:
            after = next((each for each in new.values() if each.kind is before.kind), None)
        elif before.kind in POSITIONAL:
            after = order[place] if place < len(order) else None
        else:
            after = new.get(before.name)
        if after is None or not _serves(after, before):
            return False
        matched.add(after.name)
    added = [each for name, each in new.items() if name not in matched]
    return all(each.default is not each.empty or each.kind in VARIADIC for each in added)


def _serves(after, before):
    by_name = before.kind in (Parameter.POSITIONAL_OR_KEYWORD, Parameter.KEYWORD_ONLY)
    if by_name and (after.name != before.name or after.kind is Parameter.POSITIONAL_ONLY):
        return False
    return before.default is before.empty or after.default == before.default
