"""A clean table opens whole, whatever its numbers and its style of ids."""

import random

import pytest

import dlbp
from dlbp.base.errors import caught_notices

ROMAN = ["I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII"]
PARTS = "Lid Fan Motor Cable Drum Pump Door Belt Hose Panel Frame Valve".split()  # noqa: SIM905
STYLES = {
    "numbers": lambda rng: [str(k) for k in range(1, 13)],
    "from zero": lambda rng: [str(k) for k in range(12)],
    "tens": lambda rng: [str(10 * k) for k in range(1, 13)],
    "any numbers": lambda rng: [str(k) for k in rng.sample(range(1, 999), 12)],
    "letters": lambda rng: list("ABCDEFGHIJKL"),
    "codes": lambda rng: [f"OP-{10 * k:03}" for k in range(1, 13)],
    "steps": lambda rng: [f"Step {k}" for k in range(1, 13)],
    "roman": lambda rng: ROMAN,
    "names": lambda rng: rng.sample(PARTS, 12),
}


@pytest.mark.parametrize("style", STYLES)
def test_a_coincidence_of_numbers_is_no_evidence(read, style):
    for seed in range(120):
        rng = random.Random(seed)
        ids = STYLES[style](rng)[: rng.randint(3, 12)]
        times = [rng.randint(1, 6) for _ in ids]
        # One row that nothing links, and that is the sum of some or all of its neighbours.
        lucky = rng.choice([0, len(ids) - 1, rng.randrange(len(ids))])
        beside = times[lucky + 1 :] or times[-2::-1]
        times[lucky] = sum(beside[: rng.choice([2, 3, 12])])
        rows, linked = ["cycle time,99", "task,time,predecessors"], []
        for index, (id, time) in enumerate(zip(ids, times, strict=True)):
            has_link = linked and index != lucky and rng.random() < 0.9
            rows.append(f"{id},{time},{rng.choice(linked) if has_link else ''}")
            linked += [] if index == lucky else [id]
        product = read("\n".join(rows))
        assert [(t.id, t.time.mode) for t in product.tasks] == list(zip(ids, times, strict=True))


def test_a_small_coincidence_is_not_even_mentioned(read):
    rows = 'cycle time,30\ntask,time,predecessors\n1,8,\n2,5,\n3,3,\n4,2,"2, 3"\n5,2,\n6,3,3\n7,3,'
    with caught_notices() as notices:
        assert len(read(rows)) == 7
    assert notices == []


@pytest.mark.parametrize("row", ["99,All,18,", "5,Subtotal,18,", "\n5,All,18,"])
def test_a_sum_that_is_set_apart_is_doubted(read, row):
    table = "task,description,time,predecessors\n1,a,3,\n2,b,4,1\n3,c,5,2\n4,d,6,3\n"
    with pytest.raises(dlbp.InputError, match=r"a task\?"):
        read(table + row)


@pytest.mark.parametrize(
    "graph",
    [
        "digraph { 1->{2 3}->4 }",
        "digraph { 1->{2,3}; 2, 3 -> 4 [color=red, label=x] }",
        '/* drawn, by hand */ digraph { 1->{"2", "3"}; /* 4->1 */ {2;3}->4 }',
        '// first\n# second\ndigraph { label="a, b"; 1->2,3->4 [URL="http://x"] }',
    ],
)
def test_valid_dot_is_read(read, tmp_path, graph):
    (tmp_path / "arcs.dot").write_text(graph)
    product = read("task,time\n1,1\n2,1\n3,1\n4,1", precedence=tmp_path / "arcs.dot")
    assert set(product.graph.edges) == {("1", "2"), ("1", "3"), ("2", "4"), ("3", "4")}
