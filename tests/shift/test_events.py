"""Positions says what really happened, and the plan gives way to it."""

import pytest

from tests.shift.desk import Desk, loading, part, warnings

POSITIONS = [["Train", "Place", "Time", "Event", "Lots", "Part", "Send to"]]
TRACKS = [["Port", "North", 100], ["North", "Alto", 50], ["North", "Brejo", 80], ["North", "Cava", 30]]


def planned(alto, brejo, *more, port=False, language=None):
    """A has three lots. It is at North by 100, and is split there until 300 if both mines ask for lots."""
    links, sheets = TRACKS, {"Positions": POSITIONS}
    if port:
        links = [*TRACKS, *([toward, place, minutes] for place, toward, minutes in TRACKS)]
        sheets["Ports"] = [["Port", "Unload minutes"], ["Port", 40]]
    mines = [["Alto", alto, 60, 1], ["Brejo", brejo, 60, 1], ["Cava", 0, 60, 1]]
    desk = Desk([["A", "Port", 3, 0], *more], mines, links=links, language=language, **sheets)
    desk.plan()
    return desk


def told(desk, now, *rows):
    """The replan once these rows about A are added."""
    for row in rows:
        desk.add("Positions", "A", *row)
    return desk.replan(now)


def parts(report):
    return sorted((p["mine"], p["lots"], *p["split_at"]) for p in report["parts"] if p["train"] == "A")


def test_each_event_fixes_its_own_time():
    rows = [("Port", 20, "left"), ("North", 130), ("North", 290, "split"), ("Alto", 500, "loaded")]
    report = told(planned(1, 2), 510, *rows)
    assert part(report, "A", "Alto")["times"] == [[0, 20], [130, 290], [340, None]]
    assert (loading(report, "A", "Alto"), loading(report, "A", "Brejo")) == ((340, 500), (370, 490))


def test_what_was_assumed_before_a_report_gives_way():
    report = told(planned(1, 2), 420, ("Alto", 250, None, None, "Alto"))
    assert part(report, "A", "Alto")["times"] == [[0, 0], [100, 200], [250, None]]
    assert part(report, "A", "Brejo")["arrive"] == 280


def test_a_loading_that_ends_late_holds_up_the_one_that_was_assumed_to_follow():
    report = told(planned(4, 0, ["B", "Port", 1, 10]), 500, ("Alto", 420, "loaded"))
    assert (loading(report, "A"), loading(report, "B")) == ((150, 420), (420, 480))


@pytest.mark.parametrize("port", [False, True])
@pytest.mark.parametrize("lots", [0, 2])
def test_the_mine_still_asks_for_lots_that_left_empty(lots, port):
    desk = planned(3, 0, port=port)
    report = told(desk, 300, ("Alto", 290, "loaded", lots))
    assert (report["unmet_lots"], part(report, "A")["lots"]) == (3 - lots, 3)
    if port:
        back = part(report, "A")["back"]
        assert back["times"][0][1] == 290
        assert back["unload_end"] == 440 + 40 * lots or not lots
    desk.add("Trains", "B", "Port", 3 - lots, 400)
    assert desk.replan(400)["unmet_lots"] == 0


def test_a_loaded_train_is_reported_and_delayed_like_an_empty_one():
    desk = planned(3, 0, port=True)
    report = told(desk, 420, ("Alto", 340, "loaded"), ("North", 410))
    assert part(report, "A")["times"] == [[0, 0], [100, 100], [150, None]]
    assert part(report, "A")["back"]["times"] == [[340, 340], [410, 410], [510, None]]
    desk.type("Trains", "A", "Delay", 30)
    assert part(desk.replan(450), "A")["back"]["unload_start"] == 540
    assert part(told(desk, 800, ("Port", 720, "unloaded")), "A")["back"]["unload_end"] == 720


def test_reports_stay_when_their_rows_go_and_a_second_paste_changes_nothing():
    desk, rows = planned(3, 0), [("North", 140), ("Port", 20, "left"), ("North", 160, "left")]
    first = told(desk, 170, *rows)
    desk.delete("Positions", "A")
    assert desk.replan(180)["parts"] == told(desk, 190, *rows, *rows)["parts"] == first["parts"]
    desk.delete("Positions", "A")
    assert part(told(desk, 200, ("North", 130)), "A")["times"] == [[0, 20], [130, 160], [210, None]]


@pytest.mark.parametrize(
    ("demand", "rows", "found"),
    [
        ((3, 0), [("Cava", 140)], [("Cava", 3)]),
        ((3, 0), [("North", 110, "left"), ("Brejo", 400, "loaded")], [("Brejo", 3)]),
        ((1, 2), [("Cava", 140)], [("Cava", 3)]),
        ((1, 2), [("Alto", 350), ("Cava", 340)], [("Alto", 1, "North"), ("Cava", 2, "North")]),
        ((1, 2), [("Cava", 340, None, None, "Alto")], [("Brejo", 2, "North"), ("Cava", 1, "North")]),
        ((1, 2), [("Alto", 480, "loaded", None, "Brejo")], [("Alto", 1, "North"), ("Alto", 2, "North")]),
        ((1, 2), [("North", 100), ("Alto", 150)], [("Alto", 3)]),
        ((1, 2), [("Alto", 490, "loaded", 3)], [("Alto", 3)]),
        ((1, 2), [("Alto", 470, "loaded", 2)], [("Alto", 2, "North"), ("Brejo", 1, "North")]),
        ((1, 2), [("Port", 250, "split")], [("Alto", 1, "Port"), ("Brejo", 2, "Port")]),
        (
            (3, 0),
            [("North", 280, "split"), ("Cava", 430, "loaded", 2)],
            [("Alto", 1, "North"), ("Cava", 2, "North")],
        ),
        ((0, 0), [("Port", 30, "left"), ("Brejo", 220)], [("Brejo", 3)]),
    ],
)
def test_a_log_that_differs_from_the_plan_is_a_diversion(demand, rows, found):
    desk = planned(*demand)
    report = told(desk, 500, *rows)
    assert (parts(report), report["changed_trains"]) == (found, 1)
    assert desk.replan(600)["parts"] == report["parts"]


def test_a_held_train_that_has_left_gets_a_mine_with_a_warning_until_the_log_names_one():
    desk = planned(0, 0)
    assert "fill in Send to" in warnings(told(desk, 50, ("Port", 30, "left")))
    assert part(told(desk, 300, ("Alto", 200)), "A")["times"] == [[0, 30], [130, 130], [200, None]]


@pytest.mark.parametrize(
    ("demand", "now", "found", "arrives"),
    [((3, 0), 50, [("Cava", 3)], 130), ((1, 2), 50, [("Cava", 3)], 130), ((3, 0), 120, [("Alto", 3)], 150)],
)
def test_send_to_diverts_a_running_train_if_a_route_still_leads_there(demand, now, found, arrives):
    desk = planned(*demand)
    desk.type("Trains", "A", "Send to", "Cava")
    report = desk.replan(now)
    assert (parts(report), part(report, "A")["arrive"]) == (found, arrives)


def test_a_cancelled_train_never_left_even_once_its_row_has_gone():
    desk = planned(3, 0, ["B", "Port", 3, 300])
    for report in (
        told(desk, 200, (None, None, "cancelled")),
        desk.delete("Positions", "A") or desk.replan(250),
    ):
        assert [(each["train"], each["mine"]) for each in report["parts"]] == [("B", "Alto")]


def test_a_cancelled_part_loads_nothing():
    assert told(planned(1, 2), 320, (None, None, "cancelled", None, "Brejo"))["unmet_lots"] == 2


@pytest.mark.parametrize("language", ["en", "pt"])
@pytest.mark.parametrize(
    ("rows", "cell"),
    [
        ([("North", 400, "loaded")], "B2"),
        ([("Alto", 400, "split")], "B2"),
        ([("Alto", 400, "unloaded")], "B2"),
        (
            [("Alto", 350), ("Brejo", 380), ("Brejo", 500, "loaded"), ("Alto", 410, "loaded"), ("Cava", 400)],
            "B6",
        ),
        ([("Alto", 400, "loaded", 4)], "E2"),
        ([("Brejo", 30)], "C2"),
        ([("North", 100), ("North", 140)], "C3"),
        ([("Alto", 400, None, None, "Cava")], "F2"),
        ([("North", 900, "left")], "F2"),
        ([("Alto", 400, None, None, "Alto", "Brejo")], "G2"),
        ([("Alto", 410, "loaded"), (None, None, "cancelled")], "D3"),
    ],
)
def test_a_row_that_cannot_be_true_is_an_error_at_its_cell(rows, cell, language):
    desk = planned(1, 2, language=language)
    assert desk.refused(told, desk, 950, *rows)[0] == f"Positions!{cell}"


def test_so_is_a_row_that_is_out_of_order_with_an_earlier_paste():
    desk = planned(3, 0)
    told(desk, 200, ("Alto", 180))
    desk.delete("Positions", "A")
    cell, message = desk.refused(told, desk, 210, ("North", 190))
    assert (cell, "out of order" in message) == ("Positions!C2", True)


@pytest.mark.parametrize(("language", "fix"), [("en", "Clear Send to"), ("pt", "Apague Enviar para")])
@pytest.mark.parametrize(
    "rows",
    [
        [("Port", 490, None, None, None, "Cava")],
        [("Port", 490, None, None, None, "Alto")],
        [("Port", 600, "unloaded", None, None, "Cava")],
        [("North", 390, None, None, None, "Cava"), ("Alto", 330, "loaded")],
    ],
)
def test_send_to_on_a_train_that_is_loaded_or_back_at_the_port_is_an_error(rows, language, fix):
    desk = planned(3, 0, port=True, language=language)
    cell, message = desk.refused(told, desk, 450, *rows)
    assert (cell, fix in message) == ("Positions!G2", True)


@pytest.mark.parametrize(
    ("row", "times"),
    [
        (("Port", 490, "left", None, None, "Cava"), [[0, 490], [590, 590], [620, None]]),
        (("North", 390, None, None, None, "Cava"), [[0, 0], [390, 390], [420, None]]),
        (("North", 390, None, None, None, "Alto"), [[0, 0], [390, 390], [440, None]]),
    ],
)
def test_elsewhere_send_to_says_that_the_train_is_still_on_its_way_up(row, times):
    assert part(told(planned(3, 0, port=True), 380, row), "A")["times"] == times


@pytest.mark.parametrize("now", [10, 500])
@pytest.mark.parametrize(
    ("row", "times"),
    [
        (("Alto", 45), [[0, 0], [30, 30], [45, None]]),
        (("Alto", 170, "loaded"), [[0, 0], [50, 50], [75, None]]),
    ],
)
def test_an_early_report_leaves_each_run_before_it_some_minutes(row, times, now):
    assert part(told(planned(3, 0), now, row), "A")["times"] == times
