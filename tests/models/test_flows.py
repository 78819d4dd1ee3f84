import numpy as np
import pytest

from dlbp.models.bounds import max_flow
from dlbp.models.bounds.closures import heaviest_closure


def test_a_flow_in_its_own_process_is_the_same_and_can_be_abandoned(monkeypatch):
    rng = np.random.default_rng(1)
    graph = rng.integers(-9, 9, 300), rng.integers(0, 300, 200), rng.integers(0, 300, 200)
    here = heaviest_closure(*graph)
    monkeypatch.setattr(max_flow, "_MOST_ARCS_IN_PROCESS", 0)
    monkeypatch.setattr(max_flow, "_solve", None)
    assert all(np.array_equal(a, b) for a, b in zip(here, heaviest_closure(*graph), strict=True))
    with pytest.raises(max_flow.Abandoned):
        heaviest_closure(*graph, lambda: False)
