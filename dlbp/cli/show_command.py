"""dlbp show"""

from dlbp.cli import options as o
from dlbp.options import OUTPUT, PROBLEM, READING


@o.takes(PROBLEM, READING, OUTPUT, output=o.REPORT_OUTPUT)
def run(instance: o.Instance, given: o.Given) -> None:
    """Show a product's tasks, graph measures and simple bounds."""
    from dlbp.cli.console import REPORT_FORMATS, Delivery, read
    from dlbp.product.model import Model
    from dlbp.solving.request import check_station_cost
    from dlbp.studies.survey import survey

    delivery, model = Delivery.of([instance], given, REPORT_FORMATS), Model.among(given)
    product = read(instance, given, given.get("cycle_time"), model)
    check_station_cost(product, model, given)
    delivery.deliver(survey(product, model))
