"""Run sections of the benchmark, print their tables, and keep them for the manual if asked."""

import argparse
import csv
from pathlib import Path

from benchmarks import (
    coefficients,
    counting,
    deferred,
    discovery,
    estimates,
    expansions,
    families,
    forms,
    groups,
    irreducibles,
    listing,
    long_runs,
    proofs,
    reading,
    roots,
)

SECTIONS = {
    section.__name__: section
    for section in (
        counting.formulas, counting.reach, counting.coefficients,
        deferred.deferred_formulas, deferred.polynomial_parts, counting.kernel, counting.choice,
        listing.search, listing.search_reach, listing.listing, listing.class_groups,
        listing.weight_two, irreducibles.irreducibles, irreducibles.factors,
        groups.eta_quotients, groups.eta_formulas, groups.degrees, groups.whole_class_groups,
        expansions.expansions, expansions.bases, long_runs.checkpoints, long_runs.cluster,
        coefficients.long_residues, coefficients.exact_expansions, coefficients.far_coefficients,
        coefficients.sign_patterns,
        proofs.proofs, proofs.checker, discovery.witnesses, discovery.discovery,
        families.families, families.large_steps, roots.crank, roots.exact_values,
        forms.parts, forms.long_newforms, forms.plane_models, reading.reading,
        estimates.estimates,
    )
}  # fmt: skip


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(SECTIONS)}; by default all")
    parser.add_argument("--write", action="store_true", help="replace the tables in doc/figures")
    arguments = parser.parse_args()
    if unknown := set(arguments.sections) - set(SECTIONS):
        parser.error(f"there is no section {unknown.pop()!r}")
    for name in arguments.sections or SECTIONS:
        print(f"\n{name}", flush=True)
        rows = []
        for row in SECTIONS[name]():
            rows.append([str(cell) for cell in row])
            print("  " + " | ".join(rows[-1]), flush=True)
        if arguments.write:
            with open(Path(__file__).parents[1] / "doc" / "figures" / f"{name}.csv", "w") as stream:
                csv.writer(stream, lineterminator="\n").writerows(rows)


if __name__ == "__main__":
    main()
