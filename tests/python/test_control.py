"""Interrupting, aborting, restarting and ending."""

import os
import signal
import subprocess
import sys

import pytest
import zmq
from driver import FOREVER, PATIENCE, Kernel

unix = pytest.mark.skipif(os.name != "posix", reason="it needs signals")
SAMPLER = """let us = dataset("us_quarterly"); print("started")
BVAR(["tbill", "bond10"], 8, #{ prior: "normal_diffuse", iterations: 10000000 }).fit(us)"""


@pytest.mark.parametrize("code", [FOREVER, SAMPLER, 'loop { try { print("more") } catch { } }'])
def test_an_interruption_keeps_the_variables(kernel, code):
    assert kernel.manager.kernel_spec.interrupt_mode == "message"
    request = kernel.start(f"let kept = 42\n{code}")
    kernel.manager.interrupt_kernel()
    assert "interrupted" in kernel.answer(request).traceback
    assert kernel.run("kept").result == "42"


@unix
def test_a_signal_only_interrupts(kernel):
    request = kernel.start(f"let kept = 42\n{FOREVER}")
    kernel.process.send_signal(signal.SIGINT)
    assert kernel.reply(request)["ename"] == "interrupted"
    assert kernel.run("kept").result == "42"


def test_an_interruption_with_nothing_running_is_forgotten(kernel):
    assert kernel.control("interrupt_request", {})["status"] == "ok"
    assert kernel.run("(1..5).map(|x| x).sum()").result == "10.0"


def test_heartbeat_and_control_answer_while_a_cell_runs(kernel):
    kernel.start()
    with zmq.Context.instance().socket(zmq.REQ) as heart:
        heart.connect(f"tcp://127.0.0.1:{kernel.manager.hb_port}")
        heart.send(b"still there?")
        assert heart.poll(PATIENCE * 1000) and heart.recv() == b"still there?"
    assert kernel.control("kernel_info_request", {})["implementation"] == "fancast"


@pytest.mark.parametrize(("stop", "status", "value"), [(True, "aborted", "1"), (False, "ok", "3")])
def test_cells_queued_behind_a_failure_are_aborted(kernel, stop, status, value):
    failing = kernel.client.execute(f"let x = 1\n{FOREVER}", stop_on_error=stop)
    queued = [kernel.client.execute("x += 1"), kernel.client.complete("backt"), kernel.client.execute("x += 1")]
    while kernel.next_for(failing, kernel.client.get_iopub_msg)["msg_type"] != "stream":
        pass
    kernel.manager.interrupt_kernel()
    replies = [kernel.reply(request) for request in [failing, *queued]]
    assert [reply["status"] for reply in replies] == ["error", status, "ok", status]
    assert ("execution_count" in replies[-1]) != stop
    assert kernel.run("x").result == value


@pytest.mark.parametrize("is_busy", [False, True])
def test_a_shutdown_is_answered_and_ends_the_process(kernel, is_busy):
    if is_busy:
        kernel.start()
    assert kernel.control("shutdown_request", {"restart": False}) == {"restart": False, "status": "ok"}
    assert kernel.process.wait(PATIENCE) == 0


def test_a_restart_forgets_the_variables(kernel):
    kernel.run("let x = 1")
    kernel.manager.restart_kernel()
    kernel.client.wait_for_ready(PATIENCE)
    answer = kernel.run("x")
    assert "no variable `x`" in answer.traceback and answer.reply["execution_count"] == 1


@unix
def test_the_kernel_does_not_outlive_a_jupyter_that_dies():
    parent = """import os, jupyter_client.manager as m
kernel = m.start_new_kernel(kernel_name="fancast")
os._exit(7)"""
    # The kernel inherits the pipes, which close only when it ends.
    assert (
        subprocess.run([sys.executable, "-c", parent], check=False, capture_output=True, timeout=PATIENCE).returncode
        == 7
    )


def test_options_given_on_installing_reach_the_kernel(tmp_path):
    subprocess.run(["fancast", "jupyter", "install", "--out", "results"], check=True)
    with Kernel() as kernel:
        kernel.run('chart([1, 2]).save("a.svg")')
    assert (tmp_path / "results" / "a.svg").exists()
