"""Files about families in a polynomial. Their lemmas are plain, and their truth can be read off."""

import re
from fractions import Fraction
from math import ceil, floor

from test_checker_hints import case, ideal, part, proved


def text(series):
    """Write a polynomial that is given by its coefficients."""
    return " + ".join(f"({c})*q^({n})" for n, c in series.items()) or "0"


def zero(lhs):
    return proved(lhs, case(None))


def divisible(lhs, p, e=1):
    only = part([str(p**e)], unknown=f"({lhs})/{p**e}")
    return proved(lhs, case(ideal(p, e), only), modulus=p**e)


def family(series, step, residue, modulus, start, *cases):
    head = {"format": "sage_gamma1 family", "version": 1, "series": series}
    claim = {"step": step, "residue": residue, "modulus": modulus, "start": start}
    return head | claim | {"status": "proved", "proof": {"cases": list(cases)}}


def at_prime(prime, *arguments, first=0, period=1, instances=()):
    numbers = {"prime": prime, "first": first, "period": period}
    return numbers | {"instances": list(instances), "arguments": list(arguments)}


def recurrence(step, coefficients, lemma, *instances, subfamily=0):
    head = {"kind": "recurrence", "subfamily": subfamily, "step": step}
    lemmas = {"lemma": lemma, "instances": list(instances)}
    return head | {"coefficients": [str(c) for c in coefficients]} | lemmas


def triples(vector):
    return [[n, i, str(x)] for (n, i), x in sorted(vector.items())]


def spelled(vector, generators, t):
    return " + ".join(f"({x})*({generators[i]})*({t})^{n}" for (n, i), x in vector.items()) or "0"


def induction(series, ell, modules, initial, stages, t="q", slope=1, equation=None, **entries):
    """Return an induction with its identities. By default its equation is t^l = T.

    A module is its generators, its residue, and for each generator its first n and its vectors.
    A stage is its exponent and its basis.
    """
    degree, terms = equation or (ell, {(1, 0): 1})
    right = " + ".join(f"({c})*({t})(q^{ell})^{m}*({t})^{j}" for (m, j), c in terms.items())
    modular = {"t": t, "degree": degree, "entries": triples(terms), "slope": str(slope)}
    modular["lemma"] = zero(f"({t})^{degree} - ({right})")
    hint = {"kind": "induction", "step": 1, "residue": "0", "equation": t and modular}
    hint |= {"width": 1, "tail": 0, "repeat": 0, "gain": 0, "targets": [target()]} | entries
    t, hint["modules"] = t or "1", []
    for p, (generators, e, given) in enumerate(modules):
        following, images = modules[(p + 1) % len(modules)][0], []
        for g, (first, vectors) in zip(generators, given, strict=True):
            lemmas = [
                zero(f"(({g})*({t})^{n}).progression({ell}, {e}) - ({spelled(x, following, t)})")
                for n, x in enumerate(vectors, first)
            ]
            images.append({"first": first, "vectors": [*map(triples, vectors)], "lemmas": lemmas})
        hint["modules"].append({"generators": generators, "residue": e, "images": images})
    start = f"({series}).progression({hint['step']}, {hint['residue']})"
    lemma = zero(f"{start} - ({spelled(initial, modules[0][0], t)})")
    hint["initial"] = {"vector": triples(initial), "lemma": lemma}
    hint["stages"] = [{"exponent": e, "basis": [*map(triples, basis)]} for e, basis in stages]
    return hint


def target(stage=0, *lemmas, subfamily=0):
    return {"subfamily": subfamily, "stage": stage, "lemmas": list(lemmas)}


def evaluated(formula, k):
    """Return the value of a formula, by Python's own arithmetic."""
    exact = re.sub(r"\d+", r"Fraction(\g<0>)", formula).replace("^", "**")
    return eval(exact, {"Fraction": Fraction, "floor": floor, "ceil": ceil, "k": Fraction(k)})


def is_true(data):
    """Return whether the first instances of a family hold, if ``text`` wrote its series."""
    terms = re.findall(r"\((\S+)\)\*q\^\((\S+)\)", data["series"])
    assert " + ".join(f"({c})*q^({n})" for c, n in terms) == data["series"]
    for k in range(data["start"], data["start"] + 12):
        s, r, m = (evaluated(data[key], k) for key in ("step", "residue", "modulus"))
        for c, n in terms:
            if (Fraction(n) - r).numerator % s == 0 and (Fraction(c) % m if m else Fraction(c)):
                return False
    return True
