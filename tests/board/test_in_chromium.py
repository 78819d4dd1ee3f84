"""Whole flows on the planning board."""

import re
from contextlib import contextmanager

import pytest
from conftest import SAMPLES
from playwright.sync_api import expect

import dlbp
from dlbp import Instance, Task

KETTLE = """cycle time,10
task,time,predecessors,revenue
lid,4,,1
base,5,lid,1
cord,6,,9
fuse,3,cord,0
"""
DOCS = SAMPLES.parent.parent / "docs"
# The first solve may compile.
SOLVE = {"timeout": 180_000}
# A busy machine may need more than the default of five seconds.
expect.set_options(timeout=30_000)


@pytest.fixture
def page(browser):
    """Afterwards checks that it made no error, and no request to anywhere else."""
    page, complaints = browser.new_page(viewport={"width": 1366, "height": 768}), []
    page.on("pageerror", lambda error: complaints.append(error))
    page.on("console", lambda said: "Failed to load" in said.text or complaints.append(said.text))
    page.on("request", lambda asked: "//127.0.0.1:" in asked.url or complaints.append(asked.url))
    yield page
    page.close()
    assert complaints == []


@pytest.fixture
def kettle(tmp_path):
    """The arguments for a board with the line lid, base | cord, fuse."""
    (tmp_path / "kettle.csv").write_text(KETTLE)
    (tmp_path / "line.json").write_text('{"stations": [["lid", "base"], ["cord", "fuse"]]}')
    return tmp_path / "kettle.csv", "--start", tmp_path / "line.json"


def task(page, id):
    return page.locator(f'[data-task="{id}"]')


def expect_lanes(page, *lanes):
    expect(page.locator(".lane")).to_have_text([lane.replace(" ", "") for lane in lanes])


def drag(page, id, target, x=0.98, midway=lambda: None):
    task(page, id).hover()
    page.mouse.down()
    box = target.bounding_box()
    page.mouse.move(box["x"] + x * box["width"], box["y"] + box["height"] / 2, steps=4)
    midway()
    page.mouse.up()


def download(page, name, folder):
    page.click("#downloads summary")
    with page.expect_download(**SOLVE) as started:
        page.click(f'[data-file="{name}"]')
    started.value.save_as(folder / name)
    return folder / name


def unfold(page, *groups):
    for group in groups:
        page.click(f"#group-{group} > summary")


def setting(page, name, value):
    page.fill(f'#settings [name="{name}"]', value)
    page.keyboard.press("Tab")


def test_from_loading_to_a_valid_download(page, board, kettle, tmp_path):
    page.goto(board(*kettle))
    expect_lanes(page, "lid base", "cord fuse")

    def only_valid_places_are_lit():
        expect(page.locator(".lane.open")).to_have_count(1)
        expect(page.locator(".gap.open")).to_have_count(1)
        expect(page.locator(".caret.invalid")).to_have_count(1)
        expect(page.locator(".lane .task.after")).to_have_text("base")

    drag(page, "lid", page.locator(".lane").nth(1), midway=only_valid_places_are_lit)
    expect_lanes(page, "base", "cord fuse lid")
    expect(page.locator(".message")).to_contain_text(["must come after task lid", "overruns"])
    expect(page.locator(".task.faulty")).to_have_count(2)
    page.click("#undo")
    expect(page.locator("#status")).to_contain_text("This line is valid")

    task(page, "base").click()
    page.select_option("#selection select", "lid")
    page.get_by_text("Apart from", exact=True).click()
    expect(page.locator(".message")).to_contain_text("base must be apart from lid, but both")
    task(page, "lid").click()
    page.get_by_text("Pin to station 1").click()
    expect(page.locator("#rules li")).to_have_count(2)
    page.click("#solve")
    expect(page.locator("#status")).to_contain_text("proved optimal", **SOLVE)
    expect(page.locator(".lane").first).to_contain_text("lid")

    product = dlbp.load(download(page, "product.xlsx", tmp_path))
    assert len(product.rules) == 2
    for name in ("plan.xlsx", "plan.csv", "result.json"):
        assert "lid" in dlbp.validate(product, download(page, name, tmp_path)).solution.stations[0]
    assert dlbp.load_result(tmp_path / "result.json").status == "optimal"
    assert "Rules" in download(page, "report.html", tmp_path).read_text()


def test_the_keyboard_and_a_restart(page, board, kettle, tmp_path):
    page.goto(board(*kettle))
    task(page, "base").focus()
    page.keyboard.press("n")
    expect_lanes(page, "lid", "base", "cord fuse")
    # Each burst ends in a line that it does not pass through, so that no key is still queued.
    for key in ("ArrowDown", "ArrowRight"):
        page.keyboard.press(key)
    expect_lanes(page, "lid", "cord base fuse")
    for key in ("Control+z", "Control+z"):
        page.keyboard.press(key)
    expect_lanes(page, "lid", "base", "cord fuse")
    page.keyboard.press("Control+Shift+z")
    expect_lanes(page, "lid", "base cord fuse")
    page.reload()
    expect_lanes(page, "lid", "base cord fuse")
    page.goto(board(*kettle))
    expect_lanes(page, "lid", "base cord fuse")
    page.click("#undo")
    expect_lanes(page, "lid", "base", "cord fuse")
    assert dlbp.load_result(download(page, "result.json", tmp_path)).best.objectives.stations == 3


def test_a_conflict_is_explained(page, board, kettle):
    page.goto(board(*kettle))
    task(page, "base").click()
    page.select_option("#selection select", "cord")
    page.get_by_text("Together with", exact=True).click()
    page.click("#solve")
    expect(page.locator("#status")).to_contain_text("together they take 11 of 10", **SOLVE)
    unfold(page, "rules")
    page.get_by_label("Remove the rule").click()
    setting(page, "cycle_time", "18")
    page.click("#solve")
    expect(page.locator(".station")).to_have_count(1, **SOLVE)
    setting(page, "cycle_time", "soon")
    expect(page.locator("#error")).to_contain_text("soon")


def test_the_other_side_and_the_product(page, board, kettle):
    page.goto(board(*kettle, "--layout", "u", "--partial"))
    drag(page, "base", page.locator(".lane").nth(1))
    expect_lanes(page, "lid", "base", "cord fuse", "")
    drag(page, "fuse", page.locator("#left"))
    expect(page.locator("#left .task")).to_have_text("fuse")
    expect(page.locator('[data-objective="profit"] b')).to_have_text("11")
    expect(page.locator(".message")).to_have_count(0)


def test_a_solve_can_be_stopped_and_a_front_picked_from(page, board):
    page.goto(board("laptop47", "--objective", "pareto", "--time-limit", 600))
    page.click("#solve")
    expect(page.locator("#status")).to_contain_text("front of", **SOLVE)
    expect(page.locator("#status")).not_to_contain_text("front of 1.")
    page.click("#stop")
    expect(page.locator("#status")).to_contain_text("interrupted", **SOLVE)
    expect(page.locator("#front h2")).to_be_in_viewport()
    row = page.locator("#front tr").last
    row.click()
    expect(row).to_have_class("chosen")
    expect(page.locator('[data-objective="demand"] b')).to_have_text(
        row.locator("td").last.inner_text()
    )


def test_choosing_a_product(page, board, tmp_path):
    page.goto(board())
    (tmp_path / "bad.csv").write_text("task,time\na,soon\nb,2")
    page.set_input_files("#file", tmp_path / "bad.csv")
    expect(page.locator("#outcome")).to_contain_text("row 2")
    page.click("#show-chooser")
    page.get_by_text("phone25", exact=True).click()
    expect(page.locator("#line .task")).to_have_count(25)
    page.click("#show-chooser")
    (tmp_path / "good.csv").write_text("task,time\na,1\nb,2")
    page.set_input_files("#file", tmp_path / "good.csv")
    page.get_by_text("Go to the line").click()
    expect(page.locator(".notices p")).to_contain_text(["Read good.csv", "names no cycle time"])
    expect(page.locator(".notices")).not_to_contain_text("--")
    setting(page, "cycle_time", "3")
    expect(page.locator(".notices")).to_have_count(0)
    page.goto(board())
    expect(page.locator("#name")).to_have_text("good")


def test_names_stay_text(page, board, tmp_path):
    names = ["<img src=x onerror=alert(1)>", "__proto__", "a&id=b#"]
    tasks = [Task(name, 1, name, predecessors=names[:k]) for k, name in enumerate(names)]
    dlbp.save(Instance(tasks, 3, names[0]), tmp_path / "p.json")
    page.goto(board(tmp_path / "p.json"))
    page.locator("#line .task").last.click()
    expect(page.locator("#selection")).to_contain_text(f"Before it: {names[0]}, __proto__")
    assert page.locator("img[onerror]").count() == 0


def test_a_late_answer_leaves_what_is_being_typed(page, board, kettle):
    page.goto(board(*kettle))
    unfold(page, "rules")
    held = []
    page.route("**/edit", lambda route: held.append(route), times=1)
    task(page, "base").click()
    with page.expect_request("**/edit"):
        page.keyboard.press("p")
    page.fill('#settings [name="cycle_time"]', "18")
    held[0].continue_()
    expect(page.get_by_label("Remove the rule")).to_be_visible()
    page.keyboard.press("Tab")
    expect(page.locator("#setting")).to_contain_text("cycle time 18")


@contextmanager
def slow_answers(page, path="edit"):
    """No such request is answered before the block has ended."""
    held = []
    page.route(f"**/{path}", lambda route: held.append(route), times=1)
    yield
    while not held:
        page.wait_for_timeout(10)
    held[0].continue_()


def test_a_screen_chosen_while_the_page_loads_stays(page, board):
    with slow_answers(page, "view"):
        page.goto(board("phone25-crisp"))
        expect(page.locator("#tabs button:visible")).to_have_text(["Open"])
        page.click("#show-chooser")
    expect(page.locator("#name")).to_have_text("phone25-crisp")
    expect(page.locator("#chooser")).to_be_visible()


def test_two_quick_settings_both_hold(page, board, kettle):
    page.goto(board(*kettle))
    unfold(page, "profit", "priority")
    with slow_answers(page):
        page.fill('#settings [name="cycle_time"]', "18")
        page.check('[name="partial"]')
        page.get_by_label("Put hazard earlier").click()
    expect(page.locator(".goal")).to_have_text(
        ["profit↑", "stations↑", "hazard↑", "smoothness↑", "demand↑"]
    )
    expect(page.locator("#setting")).to_contain_text("cycle time 18, fixed times, partial")
    expect(page.locator('#settings [name="cycle_time"]')).to_have_value("18")


def test_no_solve_gets_past_a_refused_setting(page, board, kettle):
    page.goto(board(*kettle))
    unfold(page, "rules")
    with slow_answers(page):
        page.fill('#settings [name="cycle_time"]', "95,5")
        page.click("#solve")
    expect(page.locator("#error")).to_contain_text("Nothing was solved")
    task(page, "lid").click()
    page.keyboard.press("p")
    expect(page.get_by_label("Remove the rule")).to_be_visible()
    expect(page.locator("#error")).to_contain_text("95,5")
    page.locator("[aria-invalid]").press("Escape")
    page.click("#solve")
    expect(page.locator("#status")).to_contain_text("proved optimal", **SOLVE)
    expect(page.locator("#error")).to_be_hidden()


def test_a_stale_tab_changes_nothing_and_catches_up(page, browser, board):
    page.goto(address := board("phone25-crisp"))
    page.route("**/revision", lambda route: route.abort())
    task(page, "20").click()
    other = browser.new_page()
    other.goto(address)
    other.click("#show-chooser")
    other.get_by_text("phone25", exact=True).click()
    expect(other.locator("#name")).to_have_text("phone25")
    with slow_answers(page):
        for key in "nn":
            page.keyboard.press(key)
    expect(page.locator("#error")).to_contain_text("another tab")
    expect(page.locator("#name")).to_have_text("phone25")
    expect(page.locator("#undo")).to_be_disabled()
    setting(page, "cycle_time", "40")
    expect(other.locator("#setting")).to_contain_text("cycle time 40")
    other.close()


def test_bars_show_the_slowest_type(page, board):
    page.goto(board(SAMPLES / "faults" / "four-types.csv"))
    loads, widths = page.locator(".load"), []
    expect(loads.first).to_contain_text("Washer-dryer")
    for choice in ("each station's slowest type", "Compact"):
        page.select_option("#type", label=choice)
        tasks = page.locator(".lane").first.locator(".task").all()
        widths.append(
            sum(one.bounding_box()["width"] for one in tasks)
            / int(loads.first.locator("b").inner_text()[:-1])
        )
    expect(loads.first).to_contain_text("Compact")
    assert widths[0] == pytest.approx(widths[1], rel=0.02)


def test_keys_rest_behind_other_screens_and_a_narrow_page_scrolls(page, board):
    page.set_viewport_size({"width": 500, "height": 500})
    page.goto(board("phone25"))
    page.locator("#line .task").first.click()
    page.click("#show-chooser")
    page.keyboard.press("n")
    page.click("#show-board")
    page.locator("#line .task").first.hover()
    page.mouse.down()
    before = page.evaluate("scrollY")
    page.mouse.move(200, 495, steps=3)
    page.wait_for_timeout(300)
    assert page.evaluate("scrollY") > before + 20
    expect(page.locator("#undo")).to_be_disabled()


def test_a_table_that_the_reader_cannot_settle(page, board, tmp_path):
    (tmp_path / "odd.csv").write_text(
        "Wer,Wie,Wo,Bay\na,3,,north\nb,4,a,south\nc,5,b,south\nz,99,,\n"
    )
    page.goto(board())
    page.set_input_files("#file", tmp_path / "odd.csv")
    expect(page.locator("#outcome .bad")).to_be_visible()
    for letter, role in zip("ABCD", ("task", "time", "predecessors", "station"), strict=True):
        with page.expect_response("**/reread"):
            page.get_by_label(f"The role of column {letter}").select_option(role)
        expect(page.get_by_label(f"The role of column {letter}")).to_have_class("used")
    page.get_by_label("The table ends at row 4").click()
    expect(page.locator("#grid .taken")).to_have_count(3)
    page.get_by_text("Start from today's line").click()
    expect(page.locator(".number")).to_have_text(["north", "south"])


def test_a_product_from_nothing(page, board, tmp_path):
    page.goto(board())
    page.click("#empty")
    page.get_by_label("Time (s) of task 1").fill("10/12,5/15")
    for id, before in (("lid", "1"), ("fan", "lid")):
        page.get_by_label("Id of the new task").fill(id)
        page.get_by_label("Time (s) of the new task").fill("30")
        page.get_by_label("Predecessors of the new task").fill(before)
        page.keyboard.press("Enter")
    page.get_by_label("Hazardous of task fan").check()
    page.get_by_label("Predecessors of task 1").fill("fan")
    page.keyboard.press("Tab")
    expect(page.locator("#error")).to_contain_text("cycle")
    page.get_by_label("Predecessors of task 1").press("Escape")
    page.get_by_label("Remove task lid").click()
    expect(page.get_by_label("Predecessors of task fan")).to_have_value("1")
    page.click("#undo")
    expect(page.get_by_label("Predecessors of task fan")).to_have_value("lid")
    product = dlbp.load(download(page, "product.xlsx", tmp_path))
    assert [(t.id, t.time.mode, t.hazardous) for t in product.tasks] == [
        ("1", 12.5, False),
        ("lid", 30, False),
        ("fan", 30, True),
    ]
    page.click("#show-board")
    expect(page.locator("#status")).to_contain_text("This line is valid")


def test_the_washer_from_its_file_to_printed_sheets(page, board, tmp_path):
    page.goto(board("--priority", "stations"))
    page.set_input_files("#file", DOCS / "washer.xlsx")
    expect(page.locator("#outcome")).to_contain_text("42 tasks were read, with a takt of 90 s")
    page.get_by_label("The role of column H").select_option("own")
    expect(page.get_by_label("The role of column H")).to_have_class("used")
    page.get_by_text("Start from today's line").click()
    expect(page.locator(".station.faulty")).to_have_count(2)
    unfold(page, "stations", "priority", "scenarios", "demand", "times")
    page.select_option('[name="parallel"]', "2")
    for name in ("copies", "moves"):
        page.get_by_label(f"Count {name}").check()
        expect(page.get_by_label(f"Tolerance of {name}")).to_be_visible()
    page.get_by_label("Most kinds of Tool").fill("2")
    page.click("#solve")
    expect(page.locator("#status")).to_contain_text("9 tasks must move, proved", **SOLVE)
    expect(page.locator("#line .moved")).to_have_count(9)
    expect(page.locator("#figures")).to_contain_text("Efficiency94.6% today 82.0%")
    with page.context.expect_page() as opened:
        page.click("#print")
    expect(opened.value.locator(".sheet")).to_have_count(12)
    expect(opened.value.locator("body")).to_contain_text("Impact wrench")
    assert dlbp.load_result(download(page, "result.json", tmp_path)).best.moves == 9

    page.get_by_label("The name of the scenario").fill("nine moves")
    page.keyboard.press("Enter")
    page.fill("#available", "7.5")
    page.fill("#pieces", "360")
    page.click("#compare")
    page.select_option("#first", label="nine moves")
    expect(page.locator("#compared-figures tr").first).to_have_text("Cycle time90 s75 s")
    page.click("#show-board")
    page.get_by_role("button", name="nine moves", exact=True).click()
    expect(page.locator("#setting")).to_contain_text("cycle time 90 s")
    page.select_option('[name="model"]', "chance")
    page.select_option('[name="confidence"]', "99%")
    expect(page.locator("#setting")).to_contain_text("chance model at 99%")


def give_role(page, letter, role):
    with page.expect_response("**/reread"):
        page.get_by_label(f"The role of column {letter}").select_option(role)
    expect(page.get_by_label(f"The role of column {letter}")).to_have_class("used")


def print_sheets(page):
    """The page, and how many pages of paper it takes."""
    with page.context.expect_page() as opened:
        page.click("#print")
    opened.value.wait_for_load_state()
    pdf = opened.value.pdf(prefer_css_page_size=True)
    return opened.value, len(re.findall(rb"/Type\s*/Page\b", pdf))


def clipped(page, selector):
    script = "nodes => nodes.filter((n) => n.scrollWidth > n.clientWidth + 1 || n.scrollHeight > n.clientHeight + 2).length"  # noqa: E501
    return page.locator(selector).evaluate_all(script)


def test_the_battery_from_natural_headers_to_issued_sheets(page, board):
    page.goto(board("--time-limit", 2))
    page.set_input_files("#file", SAMPLES / "battery" / "natural-headers.xlsx")
    page.get_by_text("Read it with the mix 60 kWh=60,80 kWh=40").click()
    expect(page.get_by_label("The quantity of column E")).to_have_value("40")
    for letter, role in (("H", "hazardous"), ("I", "changeover"), ("K", "own")):
        give_role(page, letter, role)
    with slow_answers(page, "reread"):
        page.get_by_label("The time of column I").fill("4")
        page.get_by_text("Start from today's line").click()
    expect(page.locator(".heading").first).to_be_visible()
    expect(page.locator("#line .changeover").first).to_have_attribute("title", re.compile("4 s"))
    assert page.locator("#scroller").bounding_box()["height"] > 0.75 * 768
    assert clipped(page, ".heading, .load, .below, .figure") == 0

    task(page, "160").click()
    page.get_by_text("Pin to ST060 Lid cut").click()
    page.get_by_text("Double it").click()
    expect(page.locator(".copies")).to_have_text("\u00d72")
    page.locator(".heading").nth(5).click()
    page.get_by_label("Name of this station").fill("Saw")
    page.click("#solve")
    expect(page.locator("#status")).to_contain_text("The validator passed", **SOLVE)
    expect(page.locator(".station", has=task(page, "160")).locator(".heading b")).to_have_text(
        "Saw"
    )

    page.select_option("#colour", "Remarks")
    sheets, pages = print_sheets(page)
    assert pages == page.locator(".station").count() + 1
    expect(sheets.locator('#overview .stack [data-colour="1"]').first).to_be_visible()
    expect(sheets.locator(".sheet h2", has_text="Saw")).to_have_count(1)
    assert sheets.locator(".sheet .marked").count() == page.locator("#line .hazardous").count()


def test_a_full_station_does_not_double_by_itself(page, board, kettle):
    page.goto(board(*kettle, "--parallel", 2))

    def the_overrun_is_foretold():
        expect(page.locator(".ghost.invalid")).to_have_text("cord: load 150%")
        expect(page.locator(".lane").first).not_to_have_class(re.compile("open"))

    drag(page, "cord", page.locator(".lane").first, midway=the_overrun_is_foretold)
    expect(page.locator(".load b").first).to_have_text("150%")
    page.get_by_text("Double it").click()
    expect(page.locator(".load b").first).to_have_text("75%")
    expect(page.locator("#status")).to_contain_text("This line is valid")


def test_operators_and_changeovers(page, board):
    page.goto(board(DOCS / "pack.csv", "--changeover", "Tool=2", "--operators", "Robot"))
    page.click("#solve")
    expect(page.locator("#status")).to_contain_text("proved", **SOLVE)

    def changeovers_are_foretold():
        expect(page.locator(".ghost")).to_contain_text("changeovers")

    drag(page, "2", page.locator(".lane").first, midway=changeovers_are_foretold)
    page.locator(".heading").first.click()
    page.get_by_label("Operator of this station").select_option("Di")
    page.get_by_label("Di is fixed here").check()
    expect(page.locator(".operator").first).to_have_text("Di, fixed")
    page.get_by_label("Di is absent").check()
    expect(page.locator(".station").first).to_contain_text("0 are available")
    page.click("#solve")
    expect(page.locator("#status")).to_contain_text("The validator passed", **SOLVE)
    expect(page.locator(".operator", has_text="Di")).to_have_count(0)
    first = page.locator(".operator").first.inner_text()
    expect(print_sheets(page)[0].locator(".sheet .facts").first).to_contain_text(first)


def test_another_way_is_chosen(page, board, tmp_path):
    (tmp_path / "ways.csv").write_text(
        "cycle time,10\ntask,time,takes apart,yields\nopen,4,case,core\ncut,9,case,\nsplit,3,core,"
    )
    page.goto(board(tmp_path / "ways.csv"))
    expect(page.locator("#line .task")).to_have_count(2)
    task(page, "open").click()
    page.locator(".ways button").click()
    expect_lanes(page, "cut")
    page.locator(".ways button").click()
    expect_lanes(page, "open split")
    expect(page.locator("#left")).to_be_hidden()


def test_a_pasted_product_a_dropped_plan_and_the_recent_ones(page, board, tmp_path):
    page.goto(board())
    page.click("#empty")
    paste = """(field, text) => {
      const clipboardData = new DataTransfer();
      clipboardData.setData("text/plain", text);
      field.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
    }"""
    rows = "Task\tTime\tPredecessors\tKind\r\nlid\t40\t\tVA\r\nfan\t35\tlid\twaste\r\n"
    page.get_by_label("Id of the new task").evaluate(paste, rows)
    expect(page.get_by_label("Kind of task fan")).to_have_value("waste")
    page.get_by_label("Time (s) of task lid").evaluate(paste, "20\n25\n")
    expect(page.get_by_label("Time (s) of task fan")).to_have_value("25")
    page.fill("#product-name", "Fan heater")
    for name in ("small", "large"):
        page.get_by_label("Name of a product type").fill(name)
        page.keyboard.press("Enter")
        expect(page.get_by_label(f"{name} (s) of task fan")).to_have_value("25")
    plan = download(page, "plan.xlsx", tmp_path)

    page.click("#show-board")
    task(page, "fan").click()
    page.keyboard.press("ArrowUp")
    expect_lanes(page, "lid fan")
    page.set_input_files("#file", plan)
    page.get_by_text("Take it as today's line").click()
    expect(page.locator('[data-figure="Moves"] b')).to_have_text("1")
    page.set_input_files("#file", plan)
    page.get_by_text("Put it on the board").click()
    expect_lanes(page, "lid", "fan")

    page.click("#show-chooser")
    page.click("#empty")
    expect(page.locator("#name")).to_have_text("new product")
    page.click("#show-chooser")
    page.get_by_role("button", name="Fan heater").click()
    expect_lanes(page, "lid", "fan")


def test_the_controls_of_a_table(page, board, tmp_path):
    (tmp_path / "t.csv").write_text(
        "Daily demand,480\nShift hours,8\nTask,Qty,Time (s),Predecessors\nlid,2,10,\nfan,3,5,lid\n"
    )
    page.goto(board())
    page.set_input_files("#file", tmp_path / "t.csv")
    page.get_by_label("The role of column B").select_option("times")
    expect(page.locator("#time")).to_have_value("Time (s)*Qty")
    page.check("#reverse")
    expect(page.locator("#outcome")).to_contain_text("task fan comes before lid")
    page.fill("#efficiency", "50%")
    page.keyboard.press("Tab")
    expect(page.locator("#outcome")).to_contain_text("total time 35, 1 arc, cycle time 30")


def test_300_tasks_from_the_file_to_printed_sheets(page, board, tmp_path):
    dlbp.save(dlbp.generate(300), tmp_path / "large.xlsx")
    page.goto(board("--time-limit", 1))
    page.set_input_files("#file", tmp_path / "large.xlsx")
    page.get_by_text("Go to the line").click()
    unfold(page, "today")
    page.get_by_text("Take this line").click()
    page.locator("#line .task").nth(150).click()
    page.keyboard.press("n")
    expect(page.locator('[data-figure="Moves"] b')).to_have_text("1")
    page.get_by_label("The least change").check()
    page.click("#solve")
    expect(page.locator("#status")).to_contain_text("no task has to move", **SOLVE)
    assert print_sheets(page)[1] == page.locator(".station").count() + 1
