"""Expansions and bases. Each section yields a header and then its rows."""

from functools import partial

from benchmarks.harness import figure, measure, ratio, timed
from sage_gamma1 import GeneralizedEtaProduct, ProductForms, eta_quotient
from sage_gamma1.curve.gamma import as_gamma
from sage_gamma1.sagemath import pari
from sage_gamma1.terms.ambient import sage_space


def _pari_eta(powers, terms):
    def prepare():
        pari.allocatemem(2**30, 2**33, silent=True)
        form = pari.mffrometaquo(
            pari.matrix(len(powers), 2, [x for p in powers.items() for x in p])
        )
        return lambda: pari.mfcoefs(form, terms - 1), lambda values: hash(tuple(map(int, values)))

    return prepare


def _expansion(product, terms):
    return measure(
        lambda: product().q_expansion(terms), lambda s: hash(tuple(map(int, s.padded_list())))
    )


def expansions():
    yield "Job", "This package", "PARI", "Ratio"
    timings = {}
    for name, powers, digits in [
        ("level 11", {1: 2, 11: 2}, 6),
        ("level 48", {4: 4, 12: 4, 2: -1, 6: -1, 8: -1, 24: -1}, 5),
    ]:
        ours = timings[name] = _expansion(lambda r=powers: eta_quotient(r), 10**digits)
        peer = timed(_pari_eta(powers, 10**digits))
        yield f"the {name} newform to 10^{digits} terms", ours, peer, ratio(ours, peer)
    for a in [(-3, 0, 2, -4, 3, 0), (6, 3, 1, -3, -3, -6)]:
        ours = _expansion(lambda a=a: GeneralizedEtaProduct(13, a, 2), 10**6)
        times = figure(ours.seconds / timings["level 11"].seconds)
        note = f"{times} times the first row; peak {figure(ours.megabytes)} MB"
        yield f"{a} in L_13(2) to 10^6 terms ({note})", ours, "", ""


def _pari_basis(level, weight, terms):
    """At a prime level, take one character from each Galois orbit that has the right parity."""
    root = pari.znprimroot(level)
    steps = [int(d) for d in pari.divisors(level - 1) if d % 2 == weight % 2]
    copies = [int(pari.eulerphi((level - 1) // d)) for d in steps]

    def call():
        spaces = [pari.mfinit([level, weight, root**d], 4) for d in steps]
        return [pari.mfcoefs(space, terms - 1) for space in spaces]

    def prepare():
        pari.allocatemem(2**30, 2**33, silent=True)
        return call, lambda tables: sum(n * x.ncols() for n, x in zip(copies, tables, strict=True))

    return prepare


def _sage_basis():
    return lambda: sage_space(as_gamma(23), 4).q_expansion_basis(100), len


def bases():
    yield "Basis of", "Terms", "This package", "Peer", "Its time", "Ratio"
    jobs = [(23, 4, 100), (23, 4, 1000), (23, 4, 10**5)]
    for level, weight, terms in [
        *jobs,
        (101, 2, 1000),
        (101, 2, 10**4),
        (101, 3, 1500),
        (101, 3, 10**4),
    ]:
        members = ProductForms(level, weight)
        ours = measure(partial(members.q_expansion_basis, terms), len)
        name = "Sage" if terms == 100 else "PARI"
        peer = timed(_sage_basis if terms == 100 else _pari_basis(level, weight, terms), 60)
        yield f"M_{weight}(Gamma1({level}))", terms, ours, name, peer, ratio(ours, peer)
