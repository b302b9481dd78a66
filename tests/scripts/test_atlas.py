"""The command that makes the atlas."""

import json
import runpy
import sys
from pathlib import Path

import pytest
from published import COUNTS, WEIGHT_ONE
from sage.arith.misc import primes

SCRIPTS = Path(__file__).parents[2] / "scripts"


@pytest.fixture
def atlas(tmp_path, monkeypatch, capsys):
    monkeypatch.syspath_prepend(SCRIPTS)

    def run(line):
        monkeypatch.setattr(sys, "argv", ["atlas.py", "--folder", str(tmp_path), *line.split()])
        runpy.run_path(str(SCRIPTS / "atlas.py"), run_name="__main__")
        return capsys.readouterr().out

    return run


def test_resume_redo_and_export(atlas, tmp_path):
    assert atlas("--highest 6") == "level 5 is done\nlevel 6 is done\n"
    assert atlas("--highest 7") == "level 7 is done\n"
    assert atlas("--redo 6") == "level 6 is done\n"
    record = json.loads((tmp_path / "results.json").read_text())["7"]
    assert record["period"] == {"value": "3", "methods": ["residues", "interpolation"]}
    assert "7;6 ✓;18 ✓;39 ✓" in (tmp_path / "counts.inc").read_text()
    assert atlas("--b-file-of-weight 2") == "5 4\n6 10\n7 18\n"
    lines = atlas("--b-file-of-level 13").splitlines()
    assert lines[:6] == [f"{k} {count}" for k, count in enumerate(COUNTS[13])]


def test_only_fill_tries_a_blank_again(atlas, tmp_path):
    atlas("--highest 5")
    path = tmp_path / "results.json"
    whole = path.read_text()
    results = json.loads(whole)
    results["5"]["counts"]["2"] = None
    path.write_text(json.dumps(results))
    assert atlas("--highest 5") == ""
    assert atlas("--fill 5") == "level 5 is done\n"
    assert json.loads(path.read_text()) == json.loads(whole)


@pytest.mark.same_in_every_sage
def test_the_families_of_the_atlas(tmp_path, monkeypatch):
    """A few are made again. The stored ones include those of Ramanujan and Watson."""
    arguments = ["--folder", str(tmp_path), "--powers", "0", "--level", "5"]
    monkeypatch.syspath_prepend(SCRIPTS)
    monkeypatch.setattr(sys, "argv", ["atlas_families.py", *arguments])
    names, folder = (
        runpy.run_path(str(SCRIPTS / "atlas_families.py")),
        SCRIPTS.parent / "doc" / "atlas",
    )
    monkeypatch.setitem(names["WEIGHTS"], 5, 2)
    names["main"]()
    stored = json.loads((folder / "families.json").read_text())
    made = json.loads((tmp_path / "families.json").read_text())
    assert len(made) == 6 and any(made.values()) and all(stored[x] == made[x] for x in made)
    assert [stored[f"powers;1;{p}"][0]["modulus"] for p in (5, 7)] == [
        "5^k",
        "7^(floor(1/2*k) + 1)",
    ]
    assert (folder / "families.inc").read_text() == names["tables"](stored)


def test_the_atlas_in_the_manual(monkeypatch):
    folder = SCRIPTS.parent / "doc" / "atlas"
    results = {int(n): r for n, r in json.loads((folder / "results.json").read_text()).items()}

    def count(level, weight, key="counts"):
        return int(results[level][key][str(weight)]["value"])

    assert {n: [count(n, k) for k in (1, 2, 3)] for n in COUNTS} == {
        n: counts[1:4] for n, counts in COUNTS.items()
    }
    assert {n: count(n, 1) for n in WEIGHT_ONE} == WEIGHT_ONE
    assert [count(n, 2, "eta quotients") for n in (12, 36)] == [126, 4988]  # as in test_groups.py
    extra = {p: count(p, 1) - (p - 1) ** 2 * (p + 1) // 48 for p in primes(5, max(results) + 1)}
    assert {p: n for p, n in extra.items() if n} == {23: 111, 31: 45, 47: 1, 71: 1}  # the findings
    monkeypatch.syspath_prepend(SCRIPTS)
    for name, text in runpy.run_path(str(SCRIPTS / "atlas_tables.py"))["tables"](results).items():
        assert (folder / f"{name}.inc").read_text() == text


def test_weight_one_beside_the_family(tmp_path, monkeypatch):
    """At a prime, the number outside it is the reference count less the size of the family."""
    names, table = runpy.run_path(str(SCRIPTS / "atlas_weight_one.py")), tmp_path / "table.csv"
    for levels in (["31"], ["29"]):
        monkeypatch.setattr(sys, "argv", ["atlas_weight_one.py", "--table", str(table), *levels])
        names["main"]()
    assert [*names["load"](table).items()] == [
        (p, (WEIGHT_ONE[p], WEIGHT_ONE[p] - (p - 1) ** 2 * (p + 1) // 48)) for p in (29, 31)
    ]
    stored = names["load"](names["TABLE"])
    results = json.loads(names["TABLE"].with_name("results.json").read_text())
    for n in range(59, 132):
        assert stored[n][0] == int(results[str(n)]["counts"]["1"]["value"])
    for p in primes(59, 158):  # the findings
        extra = int(p % 24 == 23)
        assert stored[p] == ((p - 1) ** 2 * (p + 1) // 48 + extra, extra)
