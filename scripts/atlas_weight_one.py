"""
List the products of weight 1 at some levels, and count those outside the Eisenstein family.

The rows of doc/atlas/weight_one.csv for other levels are kept.
"""

import argparse
import csv
from pathlib import Path
from unittest.mock import patch

from sage_gamma1 import ProductForms, set_limits
from sage_gamma1.runtime.files import write_atomically
from sage_gamma1.spaces import weight_one

TABLE = Path(__file__).resolve().parents[1] / "doc" / "atlas" / "weight_one.csv"
HEADER = "N", "All products", "Outside the family"


def counts(level: int) -> tuple[int, int]:
    with set_limits(seconds=float("inf")):
        found = ProductForms(level, 1).exponent_vectors().tolist()
    with patch.object(weight_one, "_MOST_TRIPLES", level**3):  # past 128 it would take a sample
        family = {*map(tuple, weight_one.exponents(level).tolist())}
    listed = {*map(tuple, found)}
    if len(listed) != len(found) or not family <= listed:
        raise ArithmeticError(f"the list at level {level} repeats a product, or misses one")
    return len(listed), len(listed - family)


def load(table: Path) -> dict[int, tuple[int, int]]:
    rows = [*csv.reader(table.read_text().splitlines())][1:] if table.exists() else []
    return {int(level): (int(total), int(outside)) for level, total, outside in rows}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("levels", type=int, nargs="+", metavar="N")
    parser.add_argument("--table", type=Path, default=TABLE, help="where the results are kept")
    arguments = parser.parse_args()
    results = load(arguments.table)
    for level in arguments.levels:
        results[level] = counts(level)
        rows = [HEADER, *((n, *results[n]) for n in sorted(results))]
        write_atomically(arguments.table, "".join(",".join(map(str, x)) + "\n" for x in rows))


if __name__ == "__main__":
    main()
