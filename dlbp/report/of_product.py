"""The report on a product alone."""

from dlbp.base.exact_numbers import plain, show
from dlbp.base.text import counted
from dlbp.instances.cells import skill_cell
from dlbp.product.mix import show_mix
from dlbp.report.document import Document, Section, Table, yes_no
from dlbp.report.of_extensions import rules_sections
from dlbp.report.of_line import graph_section
from dlbp.results.verdict import GUESSED
from dlbp.studies.survey import Survey


def brief(survey: Survey) -> Document:
    instance = survey.instance
    spread = any(task.stated_variance is not None for task in instance.tasks)
    headers = (
        "Task",
        "Description",
        *map(instance.titled, dict(instance.mix) or ["Time"]),
        *["Deviation"] * spread,
        "Demand",
        "Hazardous",
        "Predecessors",
        *["Revenue", "Cost", "Required"] * instance.has_economics,
        *instance.columns,
        *(one.name for one in instance.operators),
        *(["Takes apart", "Yields"] if instance.ways else []),
    )
    tasks = [
        (
            task.id,
            task.description,
            *(str(task.time_for(kind) or "") for kind in instance.shares),
            *[task.stated_variance and round(float(task.stated_variance) ** 0.5, 4)] * spread,
            plain(task.demand),
            yes_no(task.hazardous),
            task.predecessors_text,
            *[plain(task.revenue), plain(task.cost), yes_no(task.required)]
            * instance.has_economics,
            *map(task.attributes.text, instance.columns),
            *(str(skill_cell(task, one.name)) for one in instance.operators),
            *([task.takes_apart, ", ".join(task.yields)] if instance.ways else []),
        )
        for task in instance.tasks
    ]
    bounds = Table(
        "bounds",
        ("Objective", "At best" if survey.model.earns(instance) else "At least"),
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
        f"{counted(len(instance), 'task')}, cycle time {instance.timed(instance.cycle_time)}, "
        f"total time {instance.timed(instance.total_time)}"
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
        f"This product needs at least {counted(survey.bounds.stations, 'station')} "
        f"({survey.model.title})."
    ]
    document.sections.insert(0, graph_section(survey.instance))
    return document
