from xml.etree import ElementTree

import pytest
from matplotlib.figure import Figure

import dlbp
from dlbp import Instance, Task
from dlbp.report.document import Table
from dlbp.report.exports import to_csv, to_latex, to_markdown

NASTY = [
    "</script><script>window.hacked=1</script>",
    "<img src=x onerror='window.hacked=1'>",
    r"$\frac{$",
    "_a & 50%",
    "漢\x1b{{7*7}}",
]


@pytest.fixture(scope="module")
def nasty_result():
    tasks = [
        Task(text, (1, 2 + k, 3 + k), text, k, k == 4, [tuple(NASTY[:2])] * (k == 3))
        for k, text in enumerate(NASTY)
    ]
    return dlbp.exact(Instance(tasks, (6, 8, 9), NASTY[0], NASTY[1]), objective="pareto")


@pytest.fixture
def visit(browser, tmp_path):
    """Opens a report, and afterwards checks that it made no error and no request."""
    page, complaints, path = browser.new_page(), [], tmp_path / "page.html"
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", lambda error: complaints.append(error))
    page.on(
        "request", lambda request: request.url == path.as_uri() or complaints.append(request.url)
    )

    def visit(subject):
        dlbp.to_html(subject, path)
        page.goto(path.as_uri())
        return page

    yield visit
    page.close()
    assert complaints == []


def test_choosing_a_point_shows_its_line(visit, phone):
    result = dlbp.exact(phone, objective="pareto")
    page = visit(result)
    assert "12 stations, proved the fewest" in page.inner_text(".answer")
    assert page.locator("#chosen-line .station").count() == 12
    page.click("#front th:has-text('Hazard') button")
    page.click("#front tbody tr:first-child")
    shown = page.locator("#chosen-line .station > div").all_inner_texts()
    assert shown == [", ".join(held) for held in result.front[-1].stations]
    page.locator(".wide g[data-point='6']").dispatch_event("click")
    assert "point 7: 13 stations" in page.inner_text("#chosen-line h3")


def test_names_stay_text_in_the_page(visit, nasty_result):
    page = visit(nasty_result)
    assert page.evaluate("window.hacked") is None and page.locator("img").count() == 0
    assert page.inner_text("h1") == NASTY[0]
    assert all(name in page.inner_text("#chosen-line") for name in NASTY[:4])


@pytest.mark.parametrize(
    "make",
    [
        lambda: dlbp.load("laptop47"),
        lambda: dlbp.hdabc("laptop47", iterations=1),
        lambda: dlbp.gap("phone25", runs=2, variant="dabc", warm_start=True, iterations=20),
        lambda: dlbp.gap("phone25", runs=2, objective="pareto"),
        lambda: dlbp.sweep("phone25", alpha="0:1:0.5"),
        lambda: dlbp.simulate("phone25", dlbp.exact("phone25"), products=1000),
        lambda: dlbp.exact(Instance([Task("only", 0)], 1), objective="pareto"),
    ],
    ids=["product", "run", "gap", "front gap", "sweep", "simulation", "one task"],
)
def test_every_page_fits_a_phone(visit, make):
    page = visit(make())
    page.set_viewport_size({"width": 375, "height": 700})
    assert page.locator("svg:visible").count()
    assert page.evaluate("document.documentElement.scrollWidth") <= 375


def test_a_page_of_1000_tasks_is_small():
    assert len(dlbp.to_html(dlbp.hdabc(dlbp.generate(1000), time_limit=1)).encode()) < 5e6


@pytest.mark.parametrize(
    ("format", "start"), [("pdf", b"%PDF"), ("png", b"\x89PNG"), ("svg", b"<?xml")]
)
def test_figures_and_tables_are_exported(run, tmp_path, nasty_result, format, start):
    nasty_result.save("r.json")
    assert run("report r.json --figures out --tables out --figure-format", format).code == 0
    for name in ("stations", "precedence", "front", "convergence"):
        assert (tmp_path / "out" / f"{name}.{format}").read_bytes().startswith(start)
    assert {path.suffix for path in (tmp_path / "out").glob("work-plan.*")} == {
        ".csv",
        ".md",
        ".tex",
    }
    if format == "svg":
        assert NASTY[2] in ElementTree.parse("out/stations.svg").getroot().itertext()


def test_exported_tables_escape():
    table = Table("t", ("Name", "N"), [("=a|b_$ & \\x <i>", 1.5)])
    assert to_csv(table).splitlines()[1] == "'=a|b_$ & \\x <i>,1.5"
    assert to_markdown(table).splitlines()[2] == r"| =a\|b\_\$ &amp; \\x &lt;i&gt; | 1.5 |"
    assert (
        r"=a\textbar{}b\_\$ \& \textbackslash{}x \textless{}i\textgreater{} & 1.5 \\"
        in to_latex(table)
    )


@pytest.mark.parametrize("name", ["stations", "precedence", "front", "convergence"])
def test_a_plot_draws_on_the_given_axis(phone_optimum, name):
    ax = Figure().add_subplot()
    assert getattr(dlbp.plot, name)(phone_optimum, ax) is ax and ax.has_data()


def test_a_notebook_shows_the_answer_as_text(nasty_result):
    shown = nasty_result._repr_html_()
    assert "proved complete" in shown and "<script>" not in shown and "&lt;script&gt;" in shown


def test_the_yamazumi_has_each_values_share_of_the_work():
    records = [{"task": "a", "time": 6, "Kind": "VA"}, {"task": "b", "time": 2, "Kind": "waste"}]
    page = dlbp.to_html(dlbp.exact(dlbp.from_records(records, 10, keep="Kind")))
    assert "VA (75%)" in page and "waste (25%)" in page
    assert "hazard (f3)" not in page and page.index("Efficiency") < page.index("smoothness (f2)")
