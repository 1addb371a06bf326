"""What running a cell shows."""

import base64
import shutil
from pathlib import Path
from xml.etree import ElementTree

import nbclient
import nbformat
import pytest
from driver import ROOT

DATA = """let us = dataset("us_quarterly").between("1990", "2019")
let record = backtest(AR("tbill", 1).named("<i>ar</i>"), us, #{ target: "tbill", from: "2015Q1" })
"""


def cells(html):
    """The rows of a fragment's tables. Parsing fails unless it is well formed."""
    return [["".join(cell.itertext()) for cell in row] for row in ElementTree.fromstring(html).iter("tr")]


def test_each_line_shows_its_value_and_the_last_is_the_result(kernel):
    answer = kernel.run('let x = 20\nx + 1\nprint("between")\nx;\n_ * 2\n// the end')
    kinds = [output["msg_type"] for output in answer.outputs]
    assert kinds == ["status", "execute_input", "display_data", "stream", "execute_result", "status"]
    assert [data["text/plain"] for data in answer.shown] == ["21", "42"]
    assert [answer.reply["execution_count"], kernel.run("x").reply["execution_count"]] == [1, 2]


def test_a_pasted_script_runs_as_a_script(kernel):
    assert kernel.run("let x = twice(10)\n    + 1;\nfn twice(x) { 2 * x }\nx").result == "21"


def test_a_silent_cell_runs_unseen_and_uncounted(kernel):
    answer = kernel.run('let x = 1; print("no"); x', silent=True)
    assert [output["msg_type"] for output in answer.outputs] == ["status", "status"]
    after = kernel.run("x")
    assert (after.result, after.reply["execution_count"]) == ("1", 1)


def test_values_are_html_tables_also_when_printed(kernel):
    kernel.run(DATA)
    for code, heading in [
        ("record.scores()", "log_score"),
        ("record", "forecasts"),
        ("us.tbill", "value"),
        ('us.select(["gdp", "tbill"])', "tbill"),
        ('AR("tbill", 1).fit(us)', "term"),
        ('AR("tbill", 1).fit(us).forecast(2)', "95%"),
        ("normal(0, 1)", "sd"),
    ]:
        alone, printed = kernel.run(code), kernel.run(f"print({code})")
        assert heading in cells(alone.shown[0]["text/html"])[0], code
        assert heading in alone.result
        assert (printed.shown, printed.stream()) == (alone.shown, "")


def test_a_long_series_keeps_both_ends(kernel):
    rows = cells(kernel.run(DATA + "us.tbill").shown[0]["text/html"])
    assert [rows[1][0], rows[4][0], rows[-1][0]] == ["1990Q1", "⋮", "2019Q4"]


def test_text_from_users_stays_text(kernel):
    kernel.run(DATA)
    for code in [
        "record",
        "record.scores()",
        'record.forecast("<i>ar</i>")',
        'frame(#{ "<i>ar</i>": us.tbill })',
        'report("<i>ar</i>").add(record.scores())',
    ]:
        html = kernel.run(code).shown[0]["text/html"]
        assert "<i>" not in html and "<i>ar</i>" in "".join(ElementTree.fromstring(html).itertext()), code


def test_charts_and_reports_are_inline_and_no_viewer_opens(tmp_path, monkeypatch, request):
    # A viewer would be given a temporary file.
    temporary = tmp_path / "temporary"
    temporary.mkdir()
    monkeypatch.setenv("TMPDIR", str(temporary))
    kernel = request.getfixturevalue("kernel")
    answer = kernel.run(
        'let c = chart([1, 3, 2], #{ title: "A & B" })\nc\nc.show()\nprint(c)\nreport("R").add(c).show()'
    )
    *charts, report = answer.shown
    assert charts == [charts[0]] * 3
    assert "A & B" in "".join(ElementTree.fromstring(charts[0]["image/svg+xml"]).itertext())
    assert base64.b64decode(charts[0]["image/png"]).startswith(b"\x89PNG")
    assert "<svg" in report["text/html"]
    assert not answer.of("stream") and not any(path.is_file() for path in temporary.iterdir())


def test_warnings_reach_each_cell_that_gives_them(kernel):
    for _ in range(2):
        answer = kernel.run('warn("short"); debug(7); print("on")')
        assert (answer.stream("stderr"), answer.stream()) == ("warning: short\n7\n", "on\n")


def test_many_lines_come_whole_in_few_messages(kernel):
    answer = kernel.run("for i in 0..20000 { print(i) }")
    assert answer.stream().split() == [str(i) for i in range(20000)]
    assert len(answer.of("stream")) < 10000


def test_progress_is_shown_and_then_removed(kernel):
    slow = "|past| { sleep(0.3); equal_weights(past) }"
    answer = kernel.run(DATA + f'record.between("2018Q3", "2019Q4").combine(#{{ slow: {slow} }});')
    assert answer.shown[0]["text/plain"].endswith("%")
    assert answer.of("update_display_data")[-1]["data"] == {"text/plain": "", "text/html": ""}


def test_an_error_has_its_place_in_the_cell_and_stops_it(kernel):
    kernel.run("let a = 1\nlet f = |x| x.lenn()")
    text = kernel.run("let b = 2\n\n  f.call([1])\nlet c = 3").traceback
    assert "cell 1:2:15" in text and "cell 2:3:5" in text and "^^^^" in text
    assert kernel.run("a + b").result == "3"
    assert "no variable `c`" in kernel.run("c").traceback
    assert "cell 5:2:" in kernel.run("1\n[1, 2").traceback


def test_the_prompts_own_words_work(kernel):
    assert "rolling(" in kernel.run("?rolling").stream()
    assert "kept" in kernel.run("let kept = 1\nvariables").stream()
    for word in ["quit", "exit", "exit()"]:
        assert kernel.run(f"{word}\nkept = 2").reply["payload"] == [{"source": "ask_exit", "keepkernel": False}]
    assert kernel.run("kept").result == "1"


def test_the_tutorial_runs():
    shutil.copytree(ROOT / "notebooks", "notebooks")
    notebook = nbformat.read("notebooks/tutorial.ipynb", as_version=4)
    language = dict(notebook.metadata.language_info)
    nbclient.execute(notebook, cwd="notebooks")
    assert language.items() <= notebook.metadata.language_info.items()
    nbformat.validate(notebook)
    kinds = [kind for cell in notebook.cells for output in cell.get("outputs", []) for kind in output.get("data", {})]
    assert kinds.count("image/svg+xml") == sum(cell.source.count(".show()") for cell in notebook.cells) > 0
    assert "text/html" in kinds and Path("notebooks/report.html").exists()


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("let a = 10\n- 3;\na", "7"),
        ("let a = 1\n/* one\n two */\n + 2;\na", "3"),
        ("const K = 3;\nfn g() { global::K }\nlet a = g();\na", "3"),
        ("let a = 1;\nif a > 0 { exit() }\na = 2;", "1"),
    ],
)
def test_a_cell_that_is_a_script_runs_as_one(kernel, cell, value):
    kernel.run(cell)
    assert kernel.run("a").result == value
