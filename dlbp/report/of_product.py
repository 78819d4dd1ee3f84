"""The report on a product alone."""

from dlbp.base.exact_numbers import plain, show
from dlbp.base.text import counted
from dlbp.product.mix import show_mix
from dlbp.report.document import Document, Section, Table, yes_no
from dlbp.report.of_extensions import rules_sections
from dlbp.report.of_result import graph_section
from dlbp.results.verdict import GUESSED
from dlbp.studies.survey import Survey


def brief(survey: Survey) -> Document:
    instance = survey.instance
    headers = (
        "Task",
        "Description",
        *(dict(instance.mix) or ["Time"]),
        "Demand",
        "Hazardous",
        "Predecessors",
        *["Revenue", "Cost", "Required"] * instance.has_economics,
    )
    tasks = [
        (
            task.id,
            task.description,
            *(str(task.time_for(kind) or "") for kind in instance.shares),
            plain(task.demand),
            yes_no(task.hazardous),
            task.predecessors_text,
            *[plain(task.revenue), plain(task.cost), yes_no(task.required)]
            * instance.has_economics,
        )
        for task in instance.tasks
    ]
    bounds = Table(
        "bounds",
        ("Objective", "At best" if survey.model.partial else "At least"),
        list(survey.bounds.named().items()),
    )
    sections = [
        Section("Tasks", table=Table("tasks", headers, tasks)),
        *rules_sections(instance),
        Section(
            "Graph measures",
            table=Table("measures", ("Measure", "Value"), list(survey.measures.items())),
            notes=["Order strength is the share of all pairs of tasks whose order is fixed."],
        ),
        Section(f"Simple bounds, {survey.model.title}", table=bounds),
    ]
    subtitle = (
        f"{counted(len(instance), 'task')}, cycle time {instance.cycle_time}, total time "
        f"{instance.total_time}"
    )
    subtitle += f", mix {show_mix(instance.mix)}" * bool(instance.mix)
    subtitle += f", station cost {show(instance.station_cost)}" * bool(instance.station_cost)
    notes = [GUESSED] * instance.cycle_guessed + [f"Data: {instance.source}."] * bool(
        instance.source
    )
    return Document(instance.name, subtitle, [], sections, notes)


def page(survey: Survey, whole: bool = False) -> Document:
    document = brief(survey)
    document.answer = [
        f"Under the {survey.model.title} this product needs at least "
        f"{counted(survey.bounds.stations, 'station')}."
    ]
    document.sections.insert(0, graph_section(survey.instance))
    return document
