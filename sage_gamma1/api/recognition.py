"""The public calls that find the product of a series, and the series that they take."""

from fractions import Fraction
from math import lcm
from typing import Any

from sage_gamma1.api.expressions.conversion import as_sum, from_terms
from sage_gamma1.api.expressions.expression import ProductSum
from sage_gamma1.api.expressions.formal import given_level_of, level_of, terms_of
from sage_gamma1.api.expressions.product import from_monomial
from sage_gamma1.api.given_series import is_form, known_coefficients, lifted
from sage_gamma1.discovery import recognition
from sage_gamma1.discovery.congruent import products
from sage_gamma1.discovery.congruent.shortest import congruent_product
from sage_gamma1.discovery.congruent.sums import residue
from sage_gamma1.products import logarithm
from sage_gamma1.products.monomial import Monomial
from sage_gamma1.proofs import single
from sage_gamma1.runtime.budget import budgeted
from sage_gamma1.runtime.messages import shown
from sage_gamma1.runtime.plans import Plan, opaque, planned
from sage_gamma1.sagemath import QQ, ZZ, Infinity, Integer, arguments
from sage_gamma1.terms import cyclotomic, fields, q_series, scalars
from sage_gamma1.terms.atoms.klein import klein_term
from sage_gamma1.terms.term import periods_of


def _from_first(series: Any) -> tuple[Fraction, list[Any]]:
    """Return the first exponent and the coefficients from there, as numbers of one field."""
    start, entries = known_coefficients(series)
    values = [scalars.in_sage(scalars.scalar(entry, "a coefficient")) for entry in entries]
    skipped = next((i for i, value in enumerate(values) if value), None)
    if skipped is None:
        raise ValueError(f"{shown(series)} has no nonzero coefficient")
    field = fields.holding(dict.fromkeys(c.parent() for c in values))
    return start + skipped, [fields.moved(c, field) for c in values[skipped:]]


def _exponents(values: list[Any]) -> Plan[list[Any]]:
    """Plan the exponents e(1), e(2), ... that some coefficients determine."""
    ratios = values if values[0].parent() is QQ else [c / values[0] for c in values]
    for c in (c for c in ratios if c not in QQ):
        raise ValueError(
            f"a product of factors 1 - q^n has rational coefficients over its first, not {shown(c)}"
        )
    known = [*map(QQ, ratios)]
    return opaque(logarithm.cost(known), lambda: logarithm.exponents(known))


def _guessed_product(series: Any, eta: bool) -> tuple[Any, int]:
    t, values = _from_first(series)
    if eta:
        monomial, count = recognition.eta_quotient(t, _exponents(values).run())
        return (values[0] * from_monomial(monomial, monomial.period)).short(), count
    if (field := values[0].parent()) is QQ or all(c / values[0] in QQ for c in values):
        product, count = recognition.periodic_product(_exponents(values).run())
        if product.is_plain():
            monomial = Monomial(t, product.plain_exponents())
            return values[0] * from_monomial(monomial, monomial.period), count
    else:
        product, count = recognition.klein_product(values)
    field = fields.enlarged(field, cyclotomic.field(product.conductor))
    terms = {klein_term(product, field, t): scalars.scalar(fields.moved(values[0], field))}
    return from_terms(terms, product.level, field, short=True), count


@planned
def product_exponents(series: Any) -> Plan[list[Any]]:
    r"""
    Return `[e(1), e(2), \dots]` such that the series is `c\, q^t \prod (1 - q^n)^{e(n)}`.

    The exponents need be neither periodic nor integral. There is one for each known coefficient
    after the first that is not zero.

    INPUT:

    - ``series`` -- a Sage or PARI series with rational coefficients, or the list of the
      coefficients of `1, q, q^2, \dots`

    OUTPUT: a list of numbers

    EXAMPLES::

        sage: from sage_gamma1 import *
        sage: product_exponents([1, 240, 2160, 6720])     # the Eisenstein series of weight 4
        [-240, 26760, -4096240]

    .. SEEALSO:: :func:`~.recognize_product`
    """
    return _exponents(_from_first(series)[1])


def _residues(series: Any, modulus: int) -> tuple[Fraction, list[int]]:
    """Return the first exponent, and the coefficients from there modulo a number."""
    start, entries = known_coefficients(series, modulus)
    found = []
    for c in entries:
        if (x := residue(lifted(c, modulus), modulus)) is None:
            raise ValueError(f"the coefficient {shown(c)} has no residue modulo {shown(modulus)}")
        found.append(x)
    if not any(found):
        raise ValueError(f"{shown(series)} has no nonzero coefficient modulo {shown(modulus)}")
    return start, found


def _proved_product(value: ProductSum, eta: bool, modulus: int) -> Any:
    terms, kind = terms_of(value), "eta quotient" if eta else "product"
    found = congruent_product(terms, modulus, eta) if modulus else single.recognized(terms, eta)
    if modulus and not found:
        raise ValueError(
            f"found no {kind} that is congruent to {shown(value)} modulo {shown(modulus)}. "
            "That does not show that there is none."
        )
    if not found:
        raise ValueError(f"{shown(value)} is not {'an' if eta else 'a'} {kind}")
    level, given = lcm(level_of(value), periods_of(found)), given_level_of(value)
    field = fields.joined(value.base_ring(), q_series.field_of(found))
    return from_terms(found, level, field, short=True, given=given)


@budgeted
def recognize_product(
    series: Any, certificate: bool = False, eta: bool = False, modulus: Any = None
) -> Any:
    r"""
    Return the product of least period that has this expansion, or raise ``ValueError``.

    A form of Sage's or PARI's, or an expression, is asked for the coefficients that are needed,
    and either answer is proved.

    From a series the product is a guess, which :func:`.prove_identity` can prove. Its exponents
    must repeat for a whole period, and for at least eight terms. An eta quotient needs fewer: eight
    coefficients past its last factor ``f[d]``, and two at multiples of all its `d`. One is enough
    if its power of `q` is not 0, and is that with which it transforms.

    Over a cyclotomic field the factors may be `1 - \zeta q^n`. The period is then up to the level.

    INPUT:

    - ``series`` -- a form, an expression, or a series as for :func:`product_exponents`
    - ``certificate`` -- whether to return also the number of coefficients that confirm the
      product, not counting those that determine it; for a proof that is ``Infinity``
    - ``eta`` -- whether to look only for an eta quotient, times a power of `q`
    - ``modulus`` -- if given, find a product of low level and small exponents that is congruent.
      The series may then have its coefficients modulo that number, and half of them must confirm
      the product. For an expression the product is proved, and a failure proves nothing.

    OUTPUT: a product. If it comes from a series without ``eta``, ``short()`` prints it short.

    EXAMPLES::

        sage: from sage_gamma1 import *
        sage: q = QQ[['q']].gen().O(49)
        sage: G = sum(q^(n^2) / prod(1 - q^i for i in [1..n]) for n in [1..6]) + 1
        sage: recognize_product(G.O(40), certificate=True)
        ((q, q^4; q^5)^-1, 34)
        sage: recognize_product(Newforms(14)[0])
        q*f[1]*f[2]*f[7]*f[14]
        sage: recognize_product(q + 4*q^7 + 2*q^13 - 8*q^19 - 5*q^25 + O(q^30), eta=True)
        q*f[12]^12/(f[6]^4*f[24]^4)
        sage: recognize_product([number_of_partitions(13*n + 6) for n in range(60)], modulus=13)
        11*f[1]^11
        sage: z = CyclotomicField(5).gen()
        sage: recognize_product(sum(z^n*q^(n^2) for n in [-6..6]).O(49))
        f[2]*qp([-zeta5*q, -q/zeta5], q^2)

    .. SEEALSO:: :func:`~.product_exponents`, :func:`~.as_sum_of_products`
    """
    modulus = arguments.modulus(modulus)
    if is_form(series):
        found, confirming = _proved_product(as_sum(series), bool(eta), modulus), Infinity
    elif modulus:
        start, values = _residues(series, modulus)
        c, monomial, count = products.of_series(values, modulus, bool(eta))
        monomial, confirming = monomial._replace(t=monomial.t + start), Integer(count)
        found = (ZZ(c) * from_monomial(monomial, monomial.period)).short()
    else:
        found, count = _guessed_product(series, bool(eta))
        confirming = Integer(count)
    return (found, confirming) if certificate else found
