"""Completion, help and the requests that run no code."""

from driver import plain


def test_completion_counts_code_points(kernel):
    kernel.run('let us = dataset("us_quarterly"); let prices = frame(#{ "été𝛑": us.cpi })')
    for before, after, completed in [
        ('print("𝛑é"); us.defl', "\n1", 'print("𝛑é"); us.deflator\n1'),
        ('prices["ét', "", 'prices["été𝛑"'),
        ('dataset("eu', '")', 'dataset("euro_area")'),
        ("let mine_alone = 1\nmine_a", "", "let mine_alone = 1\nmine_alone"),
    ]:
        code = before + after
        reply = kernel.reply(kernel.client.complete(code, len(before)))
        (match,) = reply["matches"]
        assert code[: reply["cursor_start"]] + match + code[reply["cursor_end"] :] == completed
    assert kernel.reply(kernel.client.complete("backt", 99))["matches"] == ["backtest("]


def test_inspection_gives_help_or_a_value(kernel):
    kernel.run("let rolling = 4321\n/// Twice as much.\nfn twice(x) { 2 * x }")
    for marked, wanted in [
        ('"𝛑𝛑𝛑𝛑𝛑𝛑"; back|test', "backtest(models"),
        ("m.rolling|", "rolling(model"),
        ("rolling|", "4321"),
        ("twice([1, |", "Twice as much."),
        ("twice(unheard|)", "Twice as much."),
    ]:
        reply = kernel.reply(kernel.client.inspect(marked.replace("|", ""), marked.index("|")))
        assert reply["found"] and wanted in plain(reply["data"]["text/plain"]), marked
    for code in ["", "unheard", '"backtest"']:
        assert not kernel.reply(kernel.client.inspect(code))["found"]


def test_an_open_entry_is_incomplete(kernel):
    codes = ["", "f(1)", "f(1,", "let x =\n", "f(1,\n    \n    "]
    statuses = [kernel.reply(kernel.client.is_complete(code))["status"] for code in codes]
    assert statuses == ["complete", "complete", "incomplete", "incomplete", "complete"]


def test_what_the_kernel_lacks_is_answered(kernel):
    assert kernel.reply(kernel.client.kernel_info())["language_info"]["name"] == "rhai"
    assert kernel.reply(kernel.client.comm_info())["comms"] == {}
    assert kernel.reply(kernel.client.history(hist_access_type="tail", n=5))["history"] == []
    assert "novel_request" in kernel.reply(kernel.send("novel_request", {}))["evalue"]
    assert kernel.control("debug_request", {"command": "initialize"})["status"] == "error"
    opened = kernel.send("comm_open", {"comm_id": "a", "target_name": "widget", "data": {}})
    assert [output["msg_type"] for output in kernel.outputs(opened)] == ["status", "comm_close", "status"]
    kernel.send("comm_msg", {"comm_id": "a", "data": {}})
    assert kernel.run("1").result == "1"
