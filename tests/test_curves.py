"""The curves X_H(N) against Sage's groups, and their sets against list-and-filter."""

import random
from collections import Counter
from math import gcd

import pytest
from sage.modular.arithgroup.congroup_gammaH import GammaH_constructor as GammaH

from sage_gamma1 import ProductForms
from sage_gamma1._sage import Cusp
from sage_gamma1.curve.modular_curve import Curve
from sage_gamma1.expressions.product import monomial_of


def curves(level):
    units, draw = [d for d in range(1, level) if gcd(d, level) == 1], random.Random(level)
    found = {
        Curve.generated(level, draw.sample(units, min(n, len(units)))) for n in (0, 1, 1, 1, 2)
    }
    return sorted(found | {Curve.gamma0(level)}, key=lambda curve: curve.subgroup)


@pytest.mark.parametrize("level", [2, 3, 4, 5, 8, 9, 13, 16, 18, 25, 27, 32, 36, 60, 64, 72])
def test_cusps_widths_and_sturm_bounds(level):
    for curve in curves(level):
        group = GammaH(level, [*curve.subgroup, -1])
        cusps = {c: curve.label(int(c.numerator()), int(c.denominator())) for c in group.cusps()}
        assert Counter(cusps.values()) == dict(zip(curve.labels(), curve.sizes(), strict=True))
        assert all(curve.width(g) == group.cusp_width(c) for c, (g, _) in cusps.items())
        for orbit in curve.labels():
            cusp = Cusp(*curve.representative(orbit))
            images = (cusp.galois_action(t, level) for t in range(level) if gcd(t, level) == 1)
            conjugates = {group.reduce_cusp(image) for image in images}
            assert conjugates == {group.reduce_cusp(c) for c in cusps if cusps[c] == orbit}
        assert [*map(curve.sturm_bound, (1, 11, 12))] == [
            k * int(group.projective_index()) // 12 for k in (1, 11, 12)
        ]
        assert curve.orders((24,)) == [curve.width(g) for g, _ in curve.labels()]


@pytest.mark.parametrize(
    "level, weight", [(5, 6), (7, 3), (7, 4), (12, 3), (13, 2), (13, 3), (16, 2), (21, 1), (24, 1)]
)
def test_members_with_invariant_exponents(level, weight):
    whole = ProductForms(level, weight)
    for parent in (whole, whole.subset({0: 1}), whole.cuspidal_subset()):
        tables = {f: monomial_of(f).table(level) for f in parent}
        for curve in curves(level):
            expected = {
                f
                for f, e in tables.items()
                if all(e[j * h % level] == e[j] for h in curve.subgroup for j in range(level))
            }
            members = parent._members.on(curve)
            found = members.all_products().run()
            assert len(found) == len(expected) and {*found} == expected
            for algorithm in ("recursion", "residues", "search", "characters"):
                assert members.count(algorithm).run() == len(expected)
            assert members.emptiness().run() == (not expected)
            assert members.some_product().run() in (expected or {None})
        assert parent.eta_quotients() == [f for f in tables if f.is_eta_quotient()]


def test_eta_quotients_by_normaliz_and_on_every_kernel(kernel):
    for level, weight in [(11, 40), (36, 2)]:
        members = ProductForms(level, weight)._members.on(Curve.gamma0(level))
        expected = members.count("normaliz").run()
        assert members.count("residues").run() == members.count("recursion").run() == expected > 0


def test_a_checkpoint_tells_the_curves_of_one_level_apart():
    whole = ProductForms(13, 6)._members
    identities = [str(whole.on(curve).target().identity) for curve in curves(13)]
    assert len({*identities}) == len(identities) > 2
