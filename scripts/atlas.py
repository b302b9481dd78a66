"""
Compute the atlas in the manual, or write its counts as an OEIS b-file.

Levels that doc/atlas/results.json already has are kept, so a run that was stopped resumes.
Two methods that disagree stop the run.
"""

import argparse
import contextlib
import json
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from atlas_tables import WEIGHTS, tables

from sage_gamma1 import CuspidalClassGroup, ProductForms, TooLargeError, estimate_cost, set_limits
from sage_gamma1._sage import QQ, Gamma1, matrix, pari
from sage_gamma1.counting.search.tree import Tree
from sage_gamma1.runtime.files import write_atomically
from sage_gamma1.runtime.jobs import Resources

FOLDER = Path(__file__).resolve().parents[1] / "doc" / "atlas"
Entry = dict[str, Any] | None


def entry(what: str, methods: dict[str, Callable[[], Any]]) -> Entry:
    """Return the value on which the first two methods within the limits agree, and their names."""
    values = {}
    for name, method in methods.items():
        if len(values) < 2:
            with contextlib.suppress(TooLargeError):
                values[name] = method()
    first = next(iter(values.values()), None)
    if any(value != first for value in values.values()):
        raise ArithmeticError(f"the methods disagree on {what}: {values}")
    return {"value": first, "methods": list(values)} if values else None


def as_text(found: Entry, part: Callable[[Any], Any] = lambda value: value) -> Entry:
    return found and {**found, "value": str(part(found["value"]))}


def class_group(level: int) -> Entry:
    group = CuspidalClassGroup(level)
    methods = {
        "invariants": lambda: [int(n) for n in group.invariants()],
        "matsnf": lambda: sorted(int(n) for n in pari(group.class_matrix()).matsnf() if n != 1),
    }
    return as_text(entry(repr(group), methods), lambda ns: ", ".join(map(str, ns)) or "trivial")


def count(members: Any, seconds: float) -> Entry:
    costs = {
        name: estimate_cost(members.cardinality, name).seconds
        for name in ("recursion", "residues", "search")
    }
    methods = {name: partial(members.cardinality, name) for name in sorted(costs, key=costs.get)}
    if costs["search"] <= seconds and members._members.target().degree >= 0:
        methods["search in another basis"] = lambda: Tree(members._members.target(), 1).count(
            Resources()
        )
    return as_text(entry(repr(members), methods))


def spans(members: Any) -> Entry:
    def by_rank() -> bool:
        group, weight = Gamma1(members.level()), members.weight()
        if weight == 1:  # Sage finds two cusp forms at level 43, where there are none
            spaces = pari.mfdim([members.level(), 1, 0], 4)
            dimension = sum(int(space[0].eulerphi() * space[2]) for space in spaces)
        else:
            dimension = group.dimension_modular_forms(weight)
        products = members.basis() if members.spans_ambient_space() else members.list()
        prec = group.sturm_bound(weight) + 1
        rows = [f.q_expansion(prec).padded_list() for f in products]
        return matrix(QQ, rows).rank() == dimension

    methods = {"rank modulo a prime": members.spans_ambient_space, "rank over Q": by_rank}
    return as_text(entry(f"the span of {members}", methods), lambda yes: "yes" if yes else "no")


def formula(level: int, counts: dict[str, Entry]) -> dict[str, Entry]:
    monoid = ProductForms(level)
    names = "residues", "interpolation"
    whole = entry(repr(monoid), {name: partial(monoid.counting_function, name) for name in names})
    mean = entry(f"T_{level}", {"residues": monoid.polynomial_part})
    checks = [mean["value"].leading_coefficient() == monoid.leading_coefficient()] if mean else []
    if whole:
        function = whole["value"]
        checks += [str(function(int(k))) == c["value"] for k, c in counts.items() if c]
        checks += [mean is None or mean["value"] == function.polynomial_part()]
    if not all(checks):
        raise ArithmeticError(f"the formula at level {level} contradicts another result")
    return {
        "period": as_text(whole, lambda f: f.period()),
        "degree of E": as_text(whole, lambda f: f.periodic_part().degree()),
        "T": as_text(whole, lambda f: f.polynomial_part()) or as_text(mean),
    }


def compute(level: int, seconds: float) -> dict[str, Any]:
    sets = {str(k): ProductForms(level, k) for k in WEIGHTS}
    with set_limits(seconds=seconds):
        counts = {k: count(members, seconds) for k, members in sets.items()}
        record = {
            "class group": class_group(level),
            "counts": counts,
            "cusp forms": {k: count(s.cuspidal_subset(), seconds) for k, s in sets.items()},
            "spans": {k: spans(members) for k, members in sets.items()},
        }
    with set_limits(seconds=4 * seconds):
        return {**record, **formula(level, counts)}


def load(folder: Path) -> dict[int, Any]:
    path = folder / "results.json"
    return {int(n): r for n, r in json.loads(path.read_text()).items()} if path.exists() else {}


def store(folder: Path, results: dict[int, Any]) -> None:
    lines = (f'"{level}": {json.dumps(results[level])}' for level in sorted(results))
    write_atomically(folder / "results.json", "{\n" + ",\n".join(lines) + "\n}\n")
    write_atomically(folder / "tables.inc", tables(results))


def b_file_of_weight(results: dict[int, Any], weight: int) -> list[str]:
    """The counts at levels 5, 6, ..., as far as the atlas has no gap."""
    lines: list[str] = []
    while found := results.get(5 + len(lines), {}).get("counts", {}).get(str(weight)):
        lines.append(f"{5 + len(lines)} {found['value']}")
    if not lines:
        raise ValueError(f"the atlas has no counts in weight {weight}")
    return lines


def run(arguments: argparse.Namespace) -> None:
    results = load(arguments.folder)
    if arguments.b_file_of_level is not None:
        function = ProductForms(arguments.b_file_of_level).counting_function()
        print("\n".join(f"{k} {function(k)}" for k in range(1001)))
    elif arguments.b_file_of_weight is not None:
        print("\n".join(b_file_of_weight(results, arguments.b_file_of_weight)))
    else:
        arguments.folder.mkdir(parents=True, exist_ok=True)
        missing = [level for level in range(5, arguments.highest + 1) if level not in results]
        for level in missing if arguments.redo is None else [arguments.redo]:
            results[level] = compute(level, arguments.seconds)
            store(arguments.folder, results)
            print(f"level {level} is done", flush=True)
        store(arguments.folder, results)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add, one = parser.add_argument, parser.add_mutually_exclusive_group().add_argument
    add("--highest", type=int, default=60, metavar="N", help="the last level; by default 60")
    add("--seconds", type=float, default=20, help="for a count; a formula gets four times this")
    add("--folder", type=Path, default=FOLDER, help="where the results are kept")
    one("--redo", type=int, metavar="N", help="compute this level again, and no other")
    one("--b-file-of-level", type=int, metavar="N", help="print |L_N(k)| for k = 0..1000")
    one("--b-file-of-weight", type=int, metavar="K", help="print |L_N(K)| for N = 5, 6, ...")
    try:
        run(parser.parse_args())
    except (ValueError, TooLargeError) as error:
        parser.error(str(error))


if __name__ == "__main__":
    main()
