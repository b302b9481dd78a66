"""
Find the families of congruences for the atlas, and have the checker verify each.

Entries that doc/atlas/families.json already has are kept, so a run that was stopped resumes.
"""

import argparse
import json
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from atlas_tables import csv_table

from sage_gamma1 import ProductForms, find_families
from sage_gamma1.checker import check
from sage_gamma1.notation import f
from sage_gamma1.runtime.files import write_atomically

FOLDER = Path(__file__).resolve().parents[1] / "doc" / "atlas"
PRIMES = (2, 3, 5, 7, 13)
#: The greatest weight at each level.
WEIGHTS = {5: 6, 7: 3, 11: 2, 13: 1}


def found(series: Any, prime: int) -> list[dict[str, Any]]:
    records = []
    for family in find_families(series, prime):
        if (result := check(family.certificate.to_json().encode())).status:
            raise ArithmeticError(f"the checker does not verify {family}: {result.message}")
        step, residue, modulus = map(str, family[:3])
        records.append(dict(step=step, residue=residue, modulus=modulus, start=int(family.start)))
    return records


def jobs(powers: int, level: int) -> Iterator[tuple[str, Any, int]]:
    """Yield a key, a series and a prime."""
    for r in range(1, powers + 1):
        yield from ((f"powers;{r};{prime}", f[1] ** -r, prime) for prime in PRIMES)
    for p in (n for n in WEIGHTS if n <= level):
        for k in range(1, WEIGHTS[p] + 1):
            for member in ProductForms(p, k):
                yield f"members;{p};{k};{', '.join(map(str, member.exponents()))}", member, p


def _cell(families: list[dict[str, Any]]) -> str:
    """Write the exponent of the first modulus and its start, and count the finer families."""
    if not families:
        return ""
    first, more = families[0], len(families) - 1
    exponent = first["modulus"].partition("^")[2]
    exponent = exponent[1:-1] if exponent.startswith("(") else exponent
    return (
        f"``{exponent}``"
        + f" from {first['start']}" * (first["start"] > 1)
        + f" (+{more})" * bool(more)
    )


def tables(results: dict[str, Any]) -> str:
    powers, members = defaultdict(list), defaultdict(list)
    for (kind, *place), families in ((key.split(";"), x) for key, x in results.items()):
        if kind == "powers":
            powers[place[0]].append(_cell(families))
        elif families:
            members[*place[:2], _cell(families)].append(f"({place[2]})")
    first = [["r", *map(str, PRIMES)], *([r, *row] for r, row in powers.items())]
    second = [
        ["p", "Weight", "Exponent", "Members"],
        *([*x, " ".join(y)] for x, y in members.items()),
    ]
    return (
        csv_table("Powers of the partition function", first)
        + "\n"
        + csv_table("Products at prime levels", second)
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--powers", type=int, default=24, help="the last r of the 1/f[1]^r")
    parser.add_argument("--level", type=int, default=13, help="the last p of the L_p(k)")
    parser.add_argument("--folder", type=Path, default=FOLDER, help="where the results are kept")
    arguments = parser.parse_args()
    path = arguments.folder / "families.json"
    results = json.loads(path.read_text()) if path.exists() else {}
    for key, series, prime in jobs(arguments.powers, arguments.level):
        if key not in results:
            results[key] = found(series, prime)
            lines = (f"{json.dumps(key)}: {json.dumps(x)}" for key, x in results.items())
            write_atomically(path, "{\n" + ",\n".join(lines) + "\n}\n")
    write_atomically(arguments.folder / "families.inc", tables(results))


if __name__ == "__main__":
    main()
