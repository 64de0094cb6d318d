import json
from pathlib import Path

import oracle
import pytest

import lowmem
from lowmem._engines import registry

VALUES = [3, 5, 8, 13, 16, 21, 24]


@pytest.fixture(autouse=True)
def toy(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parent)
    entry = registry.Entry("toy", "toy_engine", "every vector in turn", in_auto=True)
    monkeypatch.setattr(registry, "ENTRIES", [*registry.ENTRIES, entry])
    import toy_engine

    toy_engine.SEARCHED.clear()
    return toy_engine


def test_help_and_plan_list_it(cli, capsys):
    plan = lowmem.plan(VALUES, method="toy", threads=1)
    assert (plan.choice, plan.methods[-1].method) == ("toy", "toy")
    assert plan.methods[-1].seconds == pytest.approx(3**7 * 1e-3, rel=0.1)
    with pytest.raises(SystemExit):
        cli("solve", "--help")
    assert "toy: every vector in turn" in " ".join(capsys.readouterr().out.split())


def test_auto_picks_it_where_nothing_else_fits():
    assert lowmem.solve(VALUES, count=True, memory=100).method == "toy"


def test_it_runs_and_resumes(toy, tmp_path):
    class PartWay:
        def is_set(self):
            return len(toy.SEARCHED) > 1000

    options = {"count": True, "method": "toy", "threads": 1, "checkpoint": tmp_path / "run"}
    assert not lowmem.solve(VALUES, cancel=PartWay(), **options).complete
    state = json.loads(options["checkpoint"].read_text())["state"]
    assert (state["proof"]["engine"], state["proof"]["plan"]) == ("toy-1", {"reversed": True})
    toy.SEARCHED.clear()
    assert lowmem.solve(VALUES, **options).count == len(oracle.answers("solve", VALUES))
    assert toy.SEARCHED[0] == state["unit"] > 0
