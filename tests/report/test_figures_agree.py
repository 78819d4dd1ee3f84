"""What one report says in two places is the same, and an invalid line is never shown as good."""

import json
from pathlib import Path

import pytest
from matplotlib.figure import Figure

import dlbp
from dlbp import Instance, Task

WASHER = Path(__file__).parents[2] / "docs" / "washer.xlsx"
CHAIN = Instance([Task("a", 4), Task("b", 5, predecessors=["a"]), Task("c", 6)], 10)


def test_todays_stations_are_counted_with_their_copies():
    today = {"stations": [["a", "b"], ["c"]], "parallel": [2, 1]}
    page = dlbp.to_html(dlbp.exact(CHAIN, current=today, parallel=2))
    assert "From today&#39;s 3 stations" in page


def test_a_bar_of_a_mix_is_as_long_as_its_load():
    product = Instance([Task("a", {"A": 9, "B": 1})], 10, mix="A=1,B=1")
    ax = dlbp.plot.stations(dlbp.exact(product), Figure().add_subplot())
    assert ax.collections[0].get_paths()[0].vertices[:, 0].max() == 9
    assert "slowest type" in ax.get_xlabel()


@pytest.mark.parametrize("plan", ["plan.xlsx", "plan.json"])
def test_a_simulation_keeps_the_plants_names(run, plan):
    dlbp.save(dlbp.exact(CHAIN, current={"OP10": ["a", "b"], "OP20": ["c"]}), plan)
    dlbp.save(CHAIN, "chain.csv")
    assert "OP20" in run(f"simulate chain.csv {plan} --products 10").out


def test_a_simulation_of_an_invalid_line_says_so_first(run):
    out = run("simulate --products 10", WASHER, WASHER).out
    assert out.index("NOT VALID") < out.index("Overruns")


def test_a_sweep_names_its_two_proofs_apart(run):
    out = run("sweep phone25-crisp --cycle-time 18:20").out
    assert "Proved fewest" in out and "Exact point" in out


def test_validations_and_solutions_are_saved_and_drawn_or_refused_clearly(tmp_path):
    invalid, solution = dlbp.validate(CHAIN, [["b", "a"], ["c"]]), dlbp.exact(CHAIN).best
    for item, name in ((invalid, "v.json"), (invalid, "v.csv"), (solution, "s.json")):
        dlbp.save(item, tmp_path / name)
    assert json.loads((tmp_path / "v.json").read_text())["valid"] is False
    assert "NOT VALID" in (tmp_path / "v.csv").read_text()
    assert dlbp.validate(CHAIN, tmp_path / "s.json")
    for draw in (dlbp.plot.stations, dlbp.plot.precedence, dlbp.plot.u_line):
        assert draw(invalid, Figure().add_subplot()).get_title("right") == "NOT VALID"
    for item, name in ((solution, "s.xlsx"), (3, "x.json")):
        with pytest.raises(dlbp.InputError):
            dlbp.save(item, tmp_path / name)
    for name in dlbp.plot.__all__:
        with pytest.raises(dlbp.InputError, match="Solution"):
            getattr(dlbp.plot, name)(solution, Figure().add_subplot())


def test_an_objective_among_the_constraints_is_refused():
    with pytest.raises(dlbp.InputError, match="sets an objective"):
        dlbp.exact(CHAIN, constraints=lambda line: line.model.minimize(line.station("c")))
