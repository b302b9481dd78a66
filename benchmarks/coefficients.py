"""Long expansions, far coefficients and signs. Each section yields a header and then its rows."""

import hashlib
from functools import partial

import numpy as np

from benchmarks.harness import figure, measure, ratio, timed
from sage_gamma1.notation import G, H, J, f
from sage_gamma1.products.thetas import theta_terms
from sage_gamma1.sagemath import ZZ, Zmod, pari

_PRIME = 10**9 + 7
#: Each with its numerator and denominator, as sparse series that the peers are given.
_EXACT = {
    "1/f[1]": (1 / f[1], None, (1, 3)),
    "f[2]/f[1]^2": (f[2] / f[1] ** 2, None, (1, 2)),
    "G/H": (G / H, (2, 5), (1, 5)),
}


def _dense(theta, length):
    values = [1] + [0] * (length - 1)
    for n, sign in theta_terms(theta, length).items() if theta else ():
        values[n] = sign * (2 if n and theta == (1, 2) else 1)
    return values


def _digest(values, modulus):
    return hashlib.sha256((np.array(values, np.int64) % modulus).tobytes()).hexdigest()


def _sage_inverse(length, modulus):
    """Modulo 2, Sage is quicker modulo 4. Its conversions are not timed."""
    wide = 4 if modulus == 2 else modulus
    series = Zmod(wide)["q"]([c % wide for c in _dense((1, 3), length)], check=False)

    def digest(found):
        return _digest([*map(int, found.padded_list(length))], modulus)

    return partial(series.inverse_series_trunc, length), digest


def long_residues():
    yield "Terms of 1/f[1]", "Modulus", "This package", "Core-seconds", "Peak", "Sage", "Ratio"
    jobs = [(digits, modulus) for modulus in (2, 3) for digits in (6, 7, 8)]
    for digits, modulus in [*jobs[:3], (9, 2), *jobs[3:], (7, 5), (7, 4), (7, 25), (7, _PRIME)]:
        length = 10**digits

        def digest(found, n=length, m=modulus):
            assert all(int(found[i]) == pari.numbpart(i) % m for i in (n // 3, n - 1))
            return n <= 10**7 and _digest(found, m)

        ours = measure(partial((1 / f[1]).coefficient_array, length, modulus), digest)
        peer = timed(partial(_sage_inverse, length, modulus)) if digits <= 7 else ""
        costs = ours, figure(ours.core_seconds), f"{figure(ours.megabytes)} MB"
        yield f"10^{digits}", modulus, *costs, peer, peer and ratio(ours, peer)


def _hashed(values):
    return hash(tuple(int(c) % _PRIME for c in values))


def _sage_quotient(top, bottom, length):
    above, below = (ZZ["q"](_dense(theta, length)) for theta in (top, bottom))

    def call():
        inverse = below.inverse_series_trunc(length)
        return above.multiplication_trunc(inverse, length) if top else inverse

    return call, lambda found: _hashed(found.padded_list(length))


def _pari_quotient(top, bottom, length):
    pari.allocatemem(2**31, 2**33, silent=True)
    above, below = (pari(_dense(theta, length)).Ser("q", length) for theta in (top, bottom))
    return lambda: above / below if top else 1 / below, lambda found: _hashed(found.Vec())


def exact_expansions(length=10**5):
    yield "To 10^5 terms", "This package", "Sage", "PARI", "Ratio"
    for name, (series, *thetas) in _EXACT.items():
        ours = measure(partial(series.q_expansion, length), lambda x: _hashed(x.padded_list()))
        peers = [timed(partial(x, *thetas, length), 60) for x in (_sage_quotient, _pari_quotient)]
        yield name, ours, *peers, ratio(ours, *peers)


def _flint_partitions(n):
    from sage.combinat.partition import number_of_partitions

    return partial(number_of_partitions, n), lambda value: int(value % _PRIME)


def _expanded(series, n):
    return lambda: series.coefficient_array(n + 1, _PRIME)[n], int


def far_coefficients():
    yield "Series", "n", "Exact coefficient", "Peer", "Its time", "Ratio"
    series = {name: x for name, (x, *_) in _EXACT.items()}
    series |= {"f[2]/f[1]": f[2] / f[1], "G": G, "1/f[1]^24": f[1] ** -24}
    series |= {"f[5]^6/f[1]": f[5] ** 6 / f[1], "1/(f[1]*f[2])": 1 / (f[1] * f[2])}
    jobs = [("1/f[1]", 9), *((name, 6) for name in series)]
    for name, digits in [*jobs, ("1/(f[1]*f[2])", 7), ("G/H", 7), ("f[2]/f[1]^2", 8)]:
        n = 10**digits
        ours = measure(partial(series[name].coefficient, n), lambda value: int(value % _PRIME))
        way, prepare = "an expansion modulo 10^9 + 7", partial(_expanded, series[name], n)
        if name == "1/f[1]":
            way, prepare = "FLINT", partial(_flint_partitions, n)
        peer = timed(prepare)
        yield name, f"10^{digits}", ours, way, peer, ratio(ours, peer)


def sign_patterns():
    yield "Series", "Period", "Exceptions", "Threshold", "This package"
    for name, series in {
        "G/H": G / H, "(G/H)^5": (G / H) ** 5, "f[1]/f[3]": f[1] / f[3], "f[1]/f[5]": f[1] / f[5],
        "J(3, 8)/J(1, 8)": J(3, 8) / J(1, 8), "f[1]/f[2]^2": f[1] / f[2] ** 2,
        "f[1]^3/f[5]^3": (f[1] / f[5]) ** 3, "J(1, 50)/J(3, 50)": J(1, 50) / J(3, 50),
        "f[1]/f[100]": f[1] / f[100],
    }.items():  # fmt: skip
        ours = measure(
            series.sign_pattern,
            lambda x: (len(x.signs), len(x.exceptions), int(x.certificate.threshold)),
        )
        yield name, *ours.value, ours
