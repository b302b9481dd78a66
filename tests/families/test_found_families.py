"""The families that are found: published ones, and random ones against plain series."""

import random

import pytest
from theorems import eta_series, read, wrong_places

from sage_gamma1.checker import check

pytestmark = pytest.mark.same_in_every_sage


def instances(families, count=3):
    return [[x.instance(x.start + i) for i in range(count)] for x in families]


def test_watsons_families_for_7():
    """The first is Watson's. The others begin with Ramanujan's 49n + 19, 33 and 40."""
    first, *others = instances(read("find_families(p, 7)"))
    assert first == [(7, 5, 7), (49, 47, 49), (343, 243, 49)]
    assert sorted(x[0] for x in others) == [(49, 19, 49), (49, 33, 49), (49, 40, 49)]
    assert {(x[1][0], x[1][2]) for x in others} == {(7**4, 7**3)}


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("E4^3/f[1]^24 - 1 - 744*q, 2", [(2, 1, 2**11), (4, 1, 2**14), (8, 1, 2**17)]),
        ("p^4, 7", [(7, 6, 7), (49, 41, 49), (343, 286, 343)]),
        ("q^3*f[7]^9*J(1, 7)/J(3, 7)^4, 7", [(7, 0, 49), (49, 0, 49**2), (343, 0, 49**3)]),
        ("phi^3, 2, 0", [(8, 7, 0), (32, 28, 0), (128, 112, 0)]),
        ("f[13]/f[1], 3, 3", [(9, 7, 3), (27, 22, 3), (81, 67, 3)]),
    ],
)
def test_the_first_family_is_the_published_one(arguments, expected):
    assert instances(read(f"find_families({arguments})"))[0] == expected


@pytest.fixture(autouse=True)
def short_scan(monkeypatch):
    monkeypatch.setattr("sage_gamma1.discovery.families.recurrences._REACH", 10**4)
    monkeypatch.setattr("sage_gamma1.discovery.families.recurrences._EXACT_REACH", 2000)
    monkeypatch.setattr("sage_gamma1.discovery.families.finder._REACH", 10**4)


@pytest.mark.parametrize(
    "arguments", ["p, 2", "p, 3", "p/f[7], 7", "E4, 5", "p, 7, 5", "f[2]^3/f[1]^6, 2, 3", "0, 5"]
)
def test_where_nothing_is_found(arguments):
    """Two of them have only what follows from single congruences."""
    assert read(f"find_families({arguments})") == []


@pytest.mark.parametrize(
    ("arguments", "words"), [("p, 11", "7, 13"), ("E4^2/(E4 + a^4), 5", "denominator")]
)
def test_a_series_out_of_reach_draws_a_warning(arguments, words):
    with pytest.warns(UserWarning, match=words):
        assert read(f"find_families({arguments})") == []


def test_random_eta_quotients_against_plain_series():
    source, seen = random.Random(28), 0
    for _ in range(4):
        prime = source.choice([2, 3, 5])
        powers = {prime: source.randint(-5, 5)}
        powers[1] = {2: 8, 3: 3, 5: 1}[prime] * source.randint(-3, -1) - prime * powers[prime]
        series = "*".join(f"f[{d}]^{r}" for d, r in powers.items())
        found = read(f"find_families({series}, {prime}) + find_families({series}, {prime}, 3)[:2]")
        coefficients = eta_series(powers, 1500)
        for family in found:
            count, wrong = wrong_places(family, coefficients)
            seen += count > 0
            assert not wrong, family
        assert all(check(x.certificate.to_json().encode()).status == 0 for x in found[:1])
    assert seen >= 4
