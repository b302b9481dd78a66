"""Products with roots of unity inside. Each section yields a header and then its rows."""

from functools import partial

from sage.rings.number_field.number_field import CyclotomicField
from sage.rings.qqbar import QQbar

from benchmarks.harness import measure, ratio, timed
from sage_gamma1 import prove_identity
from sage_gamma1.notation import eta, f, q, qp
from sage_gamma1.sagemath import QQ, ZZ, pari

_RESIDUES = {5: 4, 7: 5, 11: 6}


def _crank(n):
    z = CyclotomicField(n).gen()
    return prove_identity((f[1] / qp([z * q, q / z], q)).progression(n, _RESIDUES[n]), 0).status


def _part(n, r):
    x, y = (-(q ** (n * (n + sign * (2 * r - 1)) // 2)) for sign in (1, -1))
    return q ** (r * (r - 1) // 2) * f(x, y)


def _split_crank(n):
    """The denominator's conjugates are theta series, which split into plain ones by residues."""
    z, top = CyclotomicField(n).gen(), f[1] ** ((7 - n) // 2) / f[n]
    for k in range(2, (n + 1) // 2):
        top *= sum((-(z**k)) ** r * _part(n, r) for r in range(n)) / (1 - z**k)
    return prove_identity(top.progression(n, _RESIDUES[n]), 0).status


def crank():
    yield "Modulus", "This package", "By plain theta series", "Ratio"
    for n in _RESIDUES:
        ours, peer = (measure(lambda n=n, way=way: way(n)) for way in (_crank, _split_crank))
        assert ours.value == "proved"
        yield n, ours, peer, ratio(ours, peer)


def _weber(n):
    value = eta**2 / (eta(q**2) * eta(q ** QQ((1, 2))))
    return value.exact_value(QQbar(-n).sqrt()).minpoly()


def _guessed(n, degree, bits):
    """PARI's guess, which is told the degree and a precision that is enough."""
    tau = pari(-n).sqrt(precision=bits)
    return ZZ["x"](tau.weber(precision=bits).real().algdep(degree))


def _coefficients(polynomial):
    return [*map(int, polynomial)]


def exact_values():
    yield "Weber's f at", "Degree", "This package, proved", "algdep, guessed", "Ratio"
    for n in (239, 1991, 10007):
        ours = measure(partial(_weber, n), _coefficients)
        size, bits = len(ours.value), max(map(int.bit_length, ours.value))
        guess = partial(_guessed, n, size - 1, size * (bits + 10))
        peer = timed(lambda guess=guess: (guess, _coefficients), 30)
        yield f"sqrt(-{n})", size - 1, ours, peer, ratio(ours, peer)
