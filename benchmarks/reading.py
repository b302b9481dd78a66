"""Reading formulas. A section yields a header and then its rows."""

from functools import partial

from sage.misc.sage_eval import sage_eval

from benchmarks.harness import measure, ratio
from sage_gamma1 import notation, parse_formula


def _head(series):
    return [*map(int, series.q_expansion(50).padded_list())]


def reading():
    """Each time includes building the parser, which only the first formula pays for."""
    yield "Terms", "LaTeX", "Our notation", "sage_eval", "Ratio"
    for terms in (1, 100, 1000):
        places = [(n + 2, n, n % 7 + 2) for n in range(terms)]
        latex = " + ".join(rf"{c} q^{{{n}}} \frac{{f_{d}^3}}{{f_1^2}}" for c, n, d in places)
        text = " + ".join(f"{c}*q^{n}*f[{d}]^3/f[1]^2" for c, n, d in places)
        typeset, ours = (measure(partial(parse_formula, x), _head) for x in (latex, text))
        peer = measure(partial(sage_eval, text, vars(notation)), _head)
        ratio(typeset, peer)
        yield terms, typeset, ours, peer, ratio(ours, peer)
