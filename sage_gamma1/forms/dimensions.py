"""The dimension of the space that a set of members lies in, for N >= 5."""

from sage_gamma1._messages import shown
from sage_gamma1._sage import Gamma1, pari
from sage_gamma1.arithmetic.vectors import dot
from sage_gamma1.curve.modular_curve import Curve
from sage_gamma1.forms.member_set import MemberSet
from sage_gamma1.runtime import rates
from sage_gamma1.runtime.caches import kept_plan
from sage_gamma1.runtime.limits import Estimate, as_float
from sage_gamma1.runtime.plans import Plan, done, opaque


def _genus(curve: Curve) -> int:
    return int(Gamma1(curve.level).genus())


@kept_plan(64)
def _cusp_forms_of_weight_one(curve: Curve) -> Plan[int]:
    def work() -> int:
        spaces = pari.mfdim([curve.level, 1, 0], 1)
        return sum(int(space[0].eulerphi() * space[2]) for space in spaces)

    task = f"finding the dimension in weight 1 at level {shown(curve.level)}"
    return opaque(Estimate(task, rates.WEIGHT_ONE * as_float(curve.level**3), 0), work)


def ambient(curve: Curve, weight: int) -> Plan[int]:
    """Plan the dimension of M_k(Gamma1(N))."""
    if weight == 1:
        return _cusp_forms_of_weight_one(curve).then(lambda n: n + sum(curve.sizes()) // 2)
    return done(curve.sturm_bound(weight) + 1 - _genus(curve) if weight else 1)


def upper_bound(members: MemberSet) -> Plan[int]:
    """
    Plan a bound on the dimension of the forms that have the least orders of a set.

    They are the sections of a line bundle of some degree d. Riemann and Roch give their dimension
    for d > 2g - 2. Otherwise Clifford's theorem bounds it by d/2 + 1, which is exact for S_2.
    """
    curve, weight = members.curve, members.weight
    if members.least is None:
        return ambient(curve, weight)
    degree, genus = members.degree() - dot(members.least, curve.sizes()), _genus(curve)
    if degree < 0:
        return done(0)
    bound = degree + 1 - genus if degree > 2 * genus - 2 else degree // 2 + 1
    cuspidal = weight == 1 and all(members.least)
    known = _cusp_forms_of_weight_one(curve) if cuspidal else ambient(curve, weight)
    return known.then(lambda dimension: min(dimension, bound))
