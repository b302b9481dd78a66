"""Products as modular forms. Each section yields a header and then its rows."""

import random
from functools import partial

from sage.modular.modform.constructor import ModularForms

from benchmarks.harness import measure, ratio, timed
from sage_gamma1 import ModularUnits, ProductForms
from sage_gamma1.notation import q
from sage_gamma1.sagemath import QQ, Gamma1, pari
from tests.second_methods import genus, traces_in_pari

_COMPARED = 30  # coefficients


def _heads(series):
    return [f.padded_list(_COMPARED) for f in series]


def _expanded(forms):
    return _heads(f.q_expansion(_COMPARED) for f in forms)


def _by_subspaces(level, form):
    space = ModularForms(Gamma1(level), 2)
    subspaces = space.eisenstein_subspace(), space.cuspidal_subspace()
    series = form.q_expansion(space.sturm_bound() + 2)
    bases = [x.q_expansion_basis(series.prec()) for x in subspaces]
    rows = [f.padded_list(series.prec()) for basis in bases for f in basis]
    whole = QQ ** series.prec()
    scalars = iter(whole.span_of_basis(rows).coordinates(series.padded_list(series.prec())))
    return [sum(next(scalars) * f for f in basis) for basis in bases]


def parts():
    yield "Level", "This package", "Sage's subspaces", "Ratio"
    for level in (25, 37, 60):
        first, second = random.Random(level).sample(ProductForms(level, 1).list(), 2)
        form = first * second
        ours = measure(lambda f=form: (f.eisenstein_part(), f.cuspidal_part()), _expanded)
        call = partial(_by_subspaces, level, form)
        peer = timed(lambda call=call: (call, _heads), 120)
        yield level, ours, peer, ratio(ours, peer)


#: The level, the weight and any character, as PARI takes them.
_SPACES = [
    "13, 2, Mod(4, 13)", "13, 3, Mod(5, 13)", "13, 4", "23, 2", "23, 3, -23", "23, 4",
    "37, 2", "37, 3, Mod(6, 37)", "37, 4",
]  # fmt: skip
_LENGTH, _PATIENCE = 10**5, 12  # PARI is stopped after this many times our time


def _timed(form):
    """Return our time and PARI's. The traces of the last coefficients are compared."""
    field, last = (q**0 * form).base_ring(), range(_LENGTH - 20, _LENGTH)

    def traces(series):
        return [field(series[n]).trace() for n in last]

    def pari_traces(values):
        return traces_in_pari(form, (values[n] for n in last))

    ours = measure(lambda: (q**0 * form).q_expansion(_LENGTH), traces)
    peer = timed(lambda: (partial(_in_pari, form), pari_traces), _PATIENCE * ours.seconds)
    return field.absolute_degree(), ours, peer, ratio(ours, peer)


def long_newforms(spaces=_SPACES):
    yield "Level, weight, character", "Degree", "This package", "mfcoefs", "Ratio"
    for space in spaces:
        for form in pari(f"mfeigenbasis(mfinit([{space}], 0))"):
            yield space, *_timed(form)


def _in_pari(form):
    pari.allocatemem(10**9, 8 * 10**9, silent=True)
    return form.mfcoefs(_LENGTH - 1)


def plane_models():
    yield "Level", "Degrees of x and y", "Terms", "Genus", "Time"
    for level in (11, *range(13, 51)):
        ours = measure(lambda n=level: ModularUnits(n).plane_model()[2], quick=0)
        found = genus(ours.value)
        assert found == Gamma1(level).genus()
        high, low = ours.value.degrees()
        yield level, f"{low}, {high}", len(ours.value.coefficients()), found, ours
