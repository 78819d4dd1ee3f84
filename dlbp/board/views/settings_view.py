"""What the page needs to offer the settings as lists and fields."""

from typing import Any

from dlbp.base.exact_numbers import plain, show
from dlbp.board.edits.settings import aim_of
from dlbp.board.state.open_product import OpenProduct
from dlbp.product.mix import show_mix
from dlbp.product.operators import counts_of
from dlbp.results.objectives import default_priority, usual_priority


def settings_of(opened: OpenProduct) -> dict[str, Any]:
    instance, request, product = opened.question.instance, opened.question.request, opened.product
    goal, model = request.goal, request.model
    weights = dict(zip(goal.objectives, goal.weights, strict=True))
    tolerances = {one.objective: str(one) for one in goal.within}
    limits = {(limit.kind, limit.column.casefold()): plain(limit.most) for limit in instance.limits}
    changeovers = {column.casefold(): plain(time) for column, time in instance.changeover}
    return {
        "defaults": {
            "cycle_time": str(product.cycle_time).strip("()"),
            "station_cost": show(product.station_cost),
            "mix": show_mix(product.mix),
            "priority": ",".join(goal.priority),
        },
        "chosen": {
            "model": model.name,
            "confidence": f"{show(100 * model.aimed_chance, 2)}%" if model.z is not None else "",
            "layout": model.layout,
            "fit": model.fit,
            "parallel": model.parallel,
            "objective": goal.kind,
        },
        "unit": instance.time_unit,
        "aim": aim_of(request),
        "usualFirst": default_priority(goal.objectives)[0],
        "earns": model.earns(instance),
        "operators": [
            {"name": one.name, "available": counts_of([one])[one.name], "cost": plain(one.cost)}
            for one in instance.operators
        ],
        "goal": [
            {
                "name": name,
                "counts": name in goal.priority,
                "weight": show(weights[name] / max(goal.weights)),
                "within": tolerances.get(name, ""),
            }
            for name in dict.fromkeys((*goal.priority, *usual_priority(goal.objectives)))
        ],
        "mix": [{"name": kind, "quantity": plain(quantity)} for kind, quantity in instance.mix],
        "limits": [
            {
                "column": column,
                "changeover": changeovers.get(column.casefold()),
                "counted": column.casefold() in map(str.casefold, instance.count_changes),
            }
            | {kind: limits.get((kind, column.casefold())) for kind in ("most_total", "most_kinds")}
            for column in instance.columns
        ],
    }
