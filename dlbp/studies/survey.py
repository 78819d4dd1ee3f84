"""What can be said of a product without solving it."""

from dataclasses import dataclass
from typing import Any

from dlbp.base.exact_numbers import plain
from dlbp.models.bounds.simple import simple_bounds
from dlbp.product.documents import instance_to_dict
from dlbp.product.instance import Instance
from dlbp.product.model import Model
from dlbp.results.objectives import Objectives
from dlbp.search.posing import pose
from dlbp.solving.request import check_suits


@dataclass(frozen=True)
class Survey:
    instance: Instance
    model: Model
    measures: dict[str, float]
    bounds: Objectives

    def to_dict(self) -> dict[str, Any]:
        """An instance file, with the figures beside it."""
        figures = {
            "model": str(self.model),
            "measures": self.measures,
            "bounds": self.bounds.named(),
        }
        return {**instance_to_dict(self.instance), **figures}


def bounds_of(instance: Instance, model: Model) -> Objectives:
    problem = pose(instance, model)
    return simple_bounds(problem).shown(problem.objectives)


def survey(instance: Instance, model: Model) -> Survey:
    import networkx

    check_suits(instance, model := model.on(instance))
    graph, precedence = instance.graph, instance.precedence
    measures = {
        "tasks": len(instance),
        "hazardous tasks": sum(task.hazardous for task in instance.tasks),
        "total demand": plain(sum(task.demand for task in instance.tasks)),
        "arcs": graph.number_of_edges(),
        "either-or groups": sum(map(len, precedence.choices)),
        "ready at the start": sum(not task.predecessors for task in instance.tasks),
        "longest chain": max(precedence.depths) + 1,
        "connected parts": networkx.number_weakly_connected_components(graph),
        "order strength": round(precedence.order_strength, 4),
    }
    return Survey(instance, model, measures, bounds_of(instance, model))
