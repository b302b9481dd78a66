"""
Estimates against the truth.

Each line of ``JOBS`` is a Sage call and two values of ``n``. ``calibrate`` fits the rates to the
first, and the section :func:`estimates` checks them on the second.
"""

import ast
import os

from sage.modular.modform.constructor import ModularForms
from sage.modular.modform.j_invariant import j_invariant_qexp
from sage.repl.preparse import preparse

import sage_gamma1
from benchmarks.harness import figure, timed
from sage_gamma1 import sagemath
from sage_gamma1.kernels import library

_PATIENCE = 25  # seconds

SETUP = """
P, C, U = ProductForms, CuspidalClassGroup, ModularUnits
f, delta, t = eta_quotient({1: 2, 11: 2}), eta_quotient({1: 24}), GeneralizedEtaProduct(5, [5, -5])
p, q = 1 / pochhammer([1], 1), q_power(1)
G, H = ~pochhammer([1, 4], 5), ~pochhammer([2, 3], 5)
from sage.modular.arithgroup.congroup_gamma0 import Gamma0_constructor as Gamma0
def member(N): return GeneralizedEtaProduct(N, [-3, 3, -1] + [0] * (N // 2 - 3), 1)
def hecke(n): return delta[n]*delta - n^11*delta.rescale(n)
def andrews(k):
    top, bottom = pochhammer([10, 2*k - 10], 2*k), pochhammer([k - 10, k + 10], 2*k)
    return (top / bottom).progression(k, 10*(k - 9)/2 % k)
from sage.quadratic_forms.quadratic_form import QuadraticForm
from sage.rings.number_field.number_field import CyclotomicField
def root(n): return CyclotomicField(n).gen()
def with_kernel(name, method): environ['SAGE_GAMMA1_KERNEL'] = name; return method
"""

JOBS = """
P(13, n).cardinality('recursion') | 2*10^5 | 3*10^5
P(23, n).cardinality('recursion') | 10 | 20
P(26, n).cardinality('recursion') | 10 | 15
with_kernel('python', P(11, n).cardinality)('recursion') | 2000 | 3000
with_kernel('python', P(23, n).cardinality)('recursion') | 1 | 2
P(Gamma0(120), n).cardinality('trellis') | 100 | 200
P(Gamma0(n), 4).cardinality('trellis') | 180 | 240
with_kernel('python', P(Gamma0(n), 4).cardinality)('trellis') | 120 | 168
P(Gamma0(n)).counting_function('trellis') | 168 | 288
P(29, n).cardinality('residues') | 2 | 10
P(n, 1).cardinality('residues') | 36 | 32
P(n, 10^50).cardinality('residues') | 36 | 32
with_kernel('avx2', P(29, n).cardinality)('residues') | 1 | 2
with_kernel('portable', P(29, n).cardinality)('residues') | 10 | 100
with_kernel('python', P(19, n).cardinality)('residues', threads=1) | 100 | 10^4
P(n).counting_function('residues') | 36 | 25
P(n).counting_coefficient(1) | 43 | 37
P(n).counting_coefficient(5) | 36 | 32
P(41).counting_coefficient(1, weight=n) | 1 | 2
P(n).counting_function('interpolation') | 17 | 21
P(35).polynomial_part(threads=n) | 2 | 1
P(n, 1).cardinality('search') | 67 | 71
P(n, 1).cardinality('search') | 72 | 76
P(n, 2).cardinality('search') | 35 | 37
with_kernel('portable', P(n, 1).cardinality)('search') | 67 | 68
with_kernel('python', P(n, 1).cardinality)('search', threads=1) | 37 | 34
P(n, 1).first() | 67 | 71
P(n, 1).cardinality('characters') | 23 | 25
P(11, n).cardinality('characters') | 1500 | 3000
P(12, n).cardinality('binomial') | 5*10^5 | 10^6
P(n, 3).exponent_vectors() | 22 | 23
P(n, 2).exponent_vectors(algorithm='search') | 29 | 27
with_kernel('python', P(n, 2).exponent_vectors)() | 20 | 22
P(n, 2).list() | 22 | 20
P(n, 2).diamond_orbits() | 20 | 22
P(11, n).first() | 5000 | 10^4
P(n, 3).random_element() | 25 | 23
P(11, 30).unrank_range(0, n) | 4000 | 8000
P(n, 2).eta_quotients() | 60 | 72
P(n, 3).basis() | 83 | 101
P(n, 2).basis() | 101 | 113
P(n, 1).spans_ambient_space() | 48 | 53
P(23, 4).q_expansion_basis(n) | 10^5 | 2*10^5
P(n, 2).ramanujan_congruences() | 19 | 23
P(n, 1).polytope() | 199 | 211
P(n, 1).from_order_vector(member(n).divisor().vector()) | 997 | 1009
P(n, 2).plot() | 27 | 28
P(5, n).plot() | 70 | 100
C(n).order() | 997 | 900
C(n).gens() | 701 | 600
C(n).gen().divisor() | 211 | 140
C(n).smith_form() | 163 | 100
C(n).is_principal({2/n: 1, Infinity: -1}) | 997 | 883
C(n).list() | 23 | 28
U(n).reduced_basis_matrix() | 601 | 500
U(n).least_degree() | 43 | 47
U(n).short_units() | 211 | 240
U(n).lattice() | 701 | 600
U(n).class_matrix() | 1499 | 1200
U(n).gens() | 1009 | 1200
CuspOrbits(n).sizes() | 3*10^6 | 5*10^6 + 11
CuspOrbits(n)(0).cusps() | 5003 | 3000
delta.divisor(n) | 2*10^5 | 4*10^5
member(n).is_modular_form() | 15013 | 20000
member(n).plot() | 8009 | 12000
pochhammer([1, n - 1], n) | 3*10^6 | 5*10^6
pow(P(13).counting_function(), n) | 25 | 35
pow(P(5).counting_function(), n) | 150 | 200
P(n).counting_function().generating_function() | 27 | 25
P(13).counting_function().plot(range(n)) | 50000 | 10^5
pow(sum(P(11, 1)), n) | 4 | 5
pow(1 + q, n) | 400 | 600
pow(3*delta, n) | 10^7 | 2*10^7
f.q_expansion(n) | 2*10^6 | 3*10^6
P(13, 2)[400].q_expansion(n) | 5*10^5 | 10^6
p.q_expansion(n) | 40000 | 60000
p.q_expansion(n, 691) | 3*10^6 | 4*10^6
p.q_expansion(n, 2) | 5*10^5 | 10^6
p.coefficient_array(n, 3) | 2*10^7 | 3*10^7
p.coefficient_array(n, 2) | 2*10^8 | 3*10^8
p.coefficient(n) | 10^11 | 2*10^11
(p^2).coefficient(n) | 3*10^7 | 5*10^7
(G/H).coefficient(n) | 10^7 | 2*10^7
delta.q_expansion(n) | 5*10^5 | 10^6
t.q_expansion(n) | 20000 | 40000
eta_quotient({1: 1}).q_expansion(n) | 2*10^5 | 3*10^5
sum(P(n, 2)).q_expansion(300) | 15 | 16
delta.expansion_at_cusp(Infinity, n) | 10^5 | 2*10^5
f.expansion_at_cusp(0, n) | 4000 | 8000
t.expansion_at_cusp(0, n) | 8000 | 12000
member(n).expansion_at_cusp(0, 30) | 211 | 301
f.evaluate(complex(0, 1), n) | 3*10^5 | 4*10^5
(f^2).check_modularity(n) | 33 | 44
(member(n)^2).modular_form() | 22 | 23
f.check_modularity(11, n) | 5000 | 10000
product_exponents(j_invariant_qexp(n)) | 5000 | 4000
recognize_product(f.q_expansion(n)) | 20000 | 30000
prove_identity(delta.u_operator(n), hecke(n)) | 1009 | 1511
prove_identity((t^-1 - t)^n, (11 + eta_quotient({1: 6, 5: -6}))^n) | 120 | 160
prove_identity((H*G.rescale(11) - q^2*G*H.rescale(11)).rescale(n), 1) | 1500 | 3000
prove_congruence(p.progression(11^3, 721), 0, 11^n) | 2 | 3
prove_identity(andrews(n), 0) | 101 | 83
lambert_series(11, [1]).q_expansion(n) | 5*10^5 | 10^6
theta_series(QuadraticForm(ZZ, 3, [1, 1, 0, 1, 1, 1])).q_expansion(n) | 2*10^5 | 3*10^5
theta_series(QuadraticForm(ZZ, 8, [1]*36)).q_expansion(n) | 30000 | 50000
(1/(1 + 240*lambert_series(3, [1]))).q_expansion(n) | 4000 | 6000
(f/(1 + (root(3) + 3)*f)).q_expansion(n) | 4000 | 6000
(root(7)*f + delta).q_expansion(n) | 10^5 | 2*10^5
(f*(H*G.rescale(11) - q^2*G*H.rescale(11))^n).__eq__(ModularForms(Gamma1(11), 2).0) | 1 | 2
linear_relations(P(n, 3).list()) | 11 | 12
polynomial_relation(t^n, t.rescale(2)) | 40 | 50
polynomial_relation(t, t.rescale(n)) | 17 | 19
polynomial_relation(n*t, t.rescale(3)) | 10^100 | 10^150
as_sum_of_products(p.progression(n, 1/Integer(24) % n)) | 11 | 23
as_sum_of_products(p.progression(5^n, 1/Integer(24) % 5^n), eta=True) | 3 | 4
"""


def jobs(column):
    """Yield each call that this machine can run, with its first or second value of ``n``."""
    for line in JOBS.strip().splitlines():
        call, *values = line.split(" | ")
        if "avx2" not in call or "avx2" in library.paths():
            yield call, values[column]


def parsed(call, value):
    """Return the outermost function of a call, and its arguments, all evaluated."""
    names = {**vars(sagemath), **{name: getattr(sage_gamma1, name) for name in sage_gamma1.__all__}}
    names |= {"ModularForms": ModularForms, "j_invariant_qexp": j_invariant_qexp}
    names["environ"] = os.environ
    exec(preparse(f"{SETUP}n = {value}"), names)
    node = ast.parse(preparse(call), mode="eval").body

    def evaluated(part):
        return eval(ast.unparse(part), names)

    keywords = {keyword.arg: evaluated(keyword.value) for keyword in node.keywords}
    return evaluated(node.func), [*map(evaluated, node.args)], keywords


def in_a_fork(call, value, use):
    """Time ``use(function, arguments, keywords)``."""

    def prepare():
        parts = parsed(call, value)
        return lambda: use(*parts), lambda result: result

    return timed(prepare, _PATIENCE)


def estimated(function, arguments, keywords):
    return sage_gamma1.estimate_cost(function, *arguments, **keywords)


def performed(function, arguments, keywords):
    with sage_gamma1.set_limits(seconds=float("inf"), memory=float("inf")):
        function(*arguments, **keywords)


def estimates():
    yield "Call", "n", "Estimate", "Time", "Ratio", "Estimated MB", "Growth in MB"
    for call, value in jobs(1):
        cost, truth = in_a_fork(call, value, estimated).value, in_a_fork(call, value, performed)
        times = f"{figure(cost.seconds)} s", truth, figure(cost.seconds / truth.seconds)
        yield f"``{call}``", value, *times, round(cost.memory / 1e6), round(truth.growth / 1e6)
