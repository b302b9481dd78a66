"""The search, listing and class groups. Each section yields a header and then its rows."""

from dataclasses import replace

from benchmarks import peers
from benchmarks.harness import figure, measure, ratio, timed
from sage_gamma1 import CuspidalClassGroup, ProductForms


def search():
    yield "Level", "Members of weight 1", "This package", "Normaliz", "Ratio"
    for level in range(24, 43):
        ours = measure(lambda n=level: ProductForms(n, 1).cardinality(threads=1), int)
        peer = timed(peers.normaliz_count(level, 1), 12)
        yield level, ours.value, ours, peer, ratio(ours, peer)


def _reach(weight, levels, run):
    yield "Level", f"Members of weight {weight}", "Time", "Core-seconds", "Peak memory"
    for level in levels:
        ours = run(ProductForms(level, weight))
        yield level, ours.value, ours, figure(ours.core_seconds), f"{figure(ours.megabytes)} MB"


def search_reach(levels=(60, 71, 72, 84, 89, 96, 97, 100, 113, 120, 131)):
    return _reach(1, levels, lambda members: measure(members.exponent_vectors, len, quick=0))


def weight_two(levels=range(40, 46)):
    return _reach(2, levels, lambda members: measure(members.cardinality, int))


def listing():
    yield "Job", "This package", "Peer", "Its time", "Ratio"
    members = ProductForms(19, 3)
    count = measure(lambda: members.cardinality("recursion"), int)
    array = measure(lambda: members.exponent_vectors(threads=1), peers.set_digest)
    in_sage = timed(peers.sage_points(19, 3))
    for job, ours, direct in [
        ("count of L_19(3) by the recursion", count, peers.normaliz_count(19, 3)),
        ("L_19(3) into an array", array, peers.normaliz_list(19, 3)),
    ]:
        counted = replace(ours, value=count.value)
        yield job, ours, "Normaliz in Sage", in_sage, ratio(counted, in_sage)
        peer = timed(direct)
        yield job, ours, "project-and-lift", peer, ratio(ours, peer)
    ours = measure(lambda: sum(map(len, ProductForms(24, 3).exponent_vectors(batch_size=10**5))))
    job = f"streaming the {ours.value} of L_24(3) (peak {figure(ours.megabytes)} MB)"
    yield job, ours, "", "", ""


def class_groups():
    yield "Level", "This package", "matsnf", "Ratio"
    for level in (499, 600, 997):
        ours = measure(lambda n=level: CuspidalClassGroup(n).invariants(), lambda x: [*map(int, x)])
        peer = timed(peers.matsnf(level), 70)
        yield level, ours, peer, ratio(ours, peer)
