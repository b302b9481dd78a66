"""Write the results of the atlas as reStructuredText."""

import textwrap
from itertools import groupby
from typing import Any

WEIGHTS, ETA_WEIGHTS = (1, 2, 3), (2, 4, 6, 12)


def _mark(entry: dict[str, Any]) -> str:
    methods = entry["methods"]
    if len(methods) < 2:
        return ""
    return " ‡" if "search in another basis" in methods else " ✓"


def _cell(entry: dict[str, Any] | None) -> str:
    return entry["value"] + _mark(entry) if entry else ""


def csv_table(title: str, lines: list[list[str]]) -> str:
    """Return a section with one table, whose first line is its header."""
    body = "\n".join("   " + ";".join(line) for line in lines)
    heading = f"{title}\n{'-' * len(title)}"
    return f"{heading}\n\n.. csv-table::\n   :header-rows: 1\n   :delim: ;\n\n{body}\n"


def _table(title: str, header: list[str], rows: dict[int, list[Any]]) -> str:
    lines = [[str(level), *map(_cell, row)] for level, row in rows.items() if any(row)]
    return csv_table(title, [["N", *header], *lines])


def _formulas(title: str, formulas: dict[str, dict[str, Any] | None]) -> str:
    blocks = [f"{title}\n{'-' * len(title)}\n"]
    for name, entry in formulas.items():
        if entry:
            text = textwrap.fill(entry["value"], 90, break_long_words=False, break_on_hyphens=False)
            blocks.append(f"{name}{_mark(entry)} ::\n\n{textwrap.indent(text, '   ')}\n")
    return "\n".join(blocks)


def _periods(entry: dict[str, Any]) -> dict[str, Any]:
    """Write the periods of the coefficients, with each run of equal ones as one."""
    runs = []
    for period, rows in groupby(entry["value"], lambda row: row[1]):
        top, *rest = (row[0] for row in rows)
        runs.append(f"{top}{f' to {rest[-1]}' if rest else ''}: **{period}**")
    return {**entry, "value": ", ".join(runs)}


def _top_terms(entry: dict[str, Any]) -> dict[str, Any]:
    terms = " + ".join(f"{mean}*k^{j}" for j, _, mean in entry["value"])
    return {**entry, "value": f"{terms} + ...".replace("+ -", "- ").replace("k^1 ", "k ")}


def tables(results: dict[int, Any]) -> dict[str, str]:
    """Return the sections of each page of the atlas."""
    results = dict(sorted(results.items()))

    def by_weight(title: str, key: str, weights: tuple[int, ...] = WEIGHTS) -> str:
        rows = {n: [r.get(key, {}).get(str(k)) for k in weights] for n, r in results.items()}
        return _table(title, [f"k = {k}" for k in weights], rows)

    def columns(title: str, keys: dict[str, str]) -> str:
        rows = {n: [r.get(key) for key in keys.values()] for n, r in results.items()}
        return _table(title, [*keys], rows)

    known = {n: r["coefficients"] for n, r in results.items() if r.get("coefficients")}
    means = {n: results[n]["T"] or _top_terms(entry) for n, entry in known.items()}
    pages = {
        "counts": [
            by_weight("All products", "counts"),
            by_weight("Cusp forms", "cusp forms"),
            by_weight("Do the products span all forms?", "spans"),
        ],
        "formulas": [
            columns("Periods", {"Minimal period": "period", "Degree of E": "degree of E"}),
            _table(
                "Periods of the coefficients",
                ["Powers of k, and their period"],
                {n: [_periods(entry)] for n, entry in known.items()},
            ),
            _formulas("Polynomial parts", {f"`T_{{{n}}}`": x for n, x in means.items()}),
        ],
        "eta": [
            by_weight("Counts", "eta quotients", ETA_WEIGHTS),
            columns("Periods", {"Minimal period": "eta period"}),
            _formulas(
                "Generating functions",
                {f"Level {n}": r.get("eta series") for n, r in results.items()},
            ),
        ],
        "units": [
            columns("Class groups", {"Invariants": "class group"}),
            columns("Degrees", {"Least degree": "least degree", "Degree found": "degree found"}),
        ],
    }
    return {name: "\n".join(sections) for name, sections in pages.items()}
