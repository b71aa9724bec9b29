"""Threads, processes and Ctrl-C."""

import _thread
import functools
import multiprocessing
import operator
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import gradus
import numpy as np
import pytest
from conftest import COMMAND

PRIMES = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31]
# This rule reads every ring, so the loop of `all` takes longer than any test.
ENDLESS = "rule joined: if " + " and ".join(f"r{p}_0 is on" for p in PRIMES) + " then all is on"


@pytest.fixture
def rings():
    lines = ["universe bit = 0..1", "set bit.off = [1, 0]", "set bit.on = [0, 1]", "var all : bit"]
    lines += [f"var r{p}_{i} : bit = {'off' if i else 'on'}" for p in PRIMES for i in range(p)]
    lines += [
        f"rule {s}{p}_{i}: if r{p}_{i} is {s} then r{p}_{(i + 1) % p} is {s}"
        for p in PRIMES
        for i in range(p)
        for s in ("off", "on")
    ]
    return gradus.parse("\n".join(lines))


@pytest.fixture(autouse=True)
def ctrl_c_is_heard():
    """A shell's background job ignores Ctrl-C, and would pass that on to the command."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def at_third_poll(work, act):
    """Runs `work`, and calls `act` from a signal's handler when the library looks for signals the third time.

    Another thread sends a signal whenever the last has been handled. It can do so only if `work` lets go of the
    interpreter. Work that ends before three polls never sees `act`.
    """
    polls, is_over, turn = 0, False, threading.Semaphore()

    def handle(_signal, frame):
        nonlocal polls, is_over
        polls += frame.f_code is work.__code__ or frame.f_globals["__name__"].startswith("gradus")
        if polls == 3 and not is_over:
            is_over = True
            act()
        turn.release()

    def send():
        while turn.acquire() and not is_over:
            signal.raise_signal(signal.SIGINT)

    sender = threading.Thread(target=send)
    before = signal.signal(signal.SIGINT, handle)
    try:
        sender.start()
        work()
    finally:
        is_over = True
        turn.release()
        sender.join()
        signal.signal(signal.SIGINT, before)


def press_ctrl_c():
    raise KeyboardInterrupt


def interrupt(work):
    with pytest.raises(KeyboardInterrupt):
        at_third_poll(work, press_ctrl_c)


def test_ctrl_c_takes_an_edit_back(rings):
    live = rings.derive(max_steps=10**9)
    period = live.period
    interrupt(lambda: live.edit(ENDLESS))
    assert (live.revision, live.period) == (0, period) and "joined" not in live.model.rules
    live.edit("init r31_0 = off")
    assert live.period == period // 31


def test_ctrl_c_ends_searches_and_rows(rings, tipper):
    endless = rings.edited(ENDLESS)
    interrupt(lambda: endless.derive(max_steps=10**9))
    interrupt(lambda: endless.impact(max_steps=10**9))
    interrupt(lambda: endless.repair("stable", max_steps=10**9))
    # Each variable keeps its start, so there are 2^60 attractors.
    kept = gradus.parse("".join(f"x{n}, x{n}\n" for n in range(60)), "bnet")
    interrupt(lambda: kept.attractors(max_attractors=10**9, summary=True))
    stream = endless.stream(max_steps=10**9)
    interrupt(lambda: stream.evaluate(r2_0=[1, 1]))
    assert stream.evaluate({f"r{p}_0": 0 for p in PRIMES})["r2_1"] == 0
    wide = tipper.edited("universe percent = 0..30 points 100001")
    interrupt(lambda: wide.evaluate(service=np.full(10**7, 3.0), food=8))
    assert wide.evaluate(service=5, food=5)["tip"] == pytest.approx(15)


def test_a_handler_that_uses_the_busy_object_is_refused(rings):
    live = rings.derive(max_steps=10**9)
    with pytest.raises(gradus.Error, match="busy"):
        at_third_poll(lambda: live.edit(ENDLESS), lambda: live.period)
    assert live.revision == 0


def test_ctrl_c_after_the_last_poll_takes_the_change_back(engine):
    live = engine.derive()

    def with_pending_ctrl_c(change):
        # No Python code runs between the two calls, and the change ends long before the library's first poll.
        with pytest.raises(KeyboardInterrupt):
            list(map(operator.methodcaller("__call__"), [_thread.interrupt_main, change]))

    with_pending_ctrl_c(functools.partial(live.edit, "drop rule R7, R8"))
    assert (live.revision, live.period, len(live.model.rules)) == (0, 1, 62)
    live.edit("drop rule R7, R8")
    with_pending_ctrl_c(live.undo)
    assert (live.revision, live.period, len(live.model.rules)) == (1, 6, 60)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="it needs a fork")
def test_a_fork_has_no_other_workers():
    script = """
import gradus, os
lives = [gradus.example("engine").derive(workers=workers) for workers in (1, 2)]
if os.fork() == 0:
    lives[0].edit("drop rule R7, R8")
    try:
        lives[1].edit("drop rule R7, R8")
    except gradus.Error as error:
        print(lives[0].period, lives[1].period, "fork" in str(error), flush=True)
    del lives
    os._exit(0)
assert os.wait()[1] == 0
lives[1].edit("drop rule R7, R8")
print(lives[1].period)
"""
    done = subprocess.run([sys.executable, "-Wignore", "-"], input=script, text=True, capture_output=True, check=True)
    assert (done.stdout, done.stderr) == ("6 1 True\n6\n", "")


def test_objects_serve_many_threads_at_once(engine, tipper):
    live, xs = engine.derive(), np.linspace(0, 10, 5000)
    expected = gradus.example("tipper").evaluate(service=xs, food=2)["tip"]

    def work(number):
        with live.transaction():
            live.edit(f"rule extra{number}: if temp is low then temp is low with 1")
            live.edit(f"drop rule extra{number}")
        assert live.check("stable") and len(live.model.rules) == 62
        assert tipper.evaluate(service=xs[number], food=2)["tip"] == expected[number]
        return (tipper.evaluate(service=xs, food=2)["tip"] == expected).all()

    with ThreadPoolExecutor(8) as pool:
        assert all(pool.map(work, range(200)))
    assert live.revision == 200


def test_a_model_goes_to_another_process(tipper):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert pool.submit(tipper.evaluate, service=5, food=5).result() == tipper.evaluate(service=5, food=5)


def test_the_interpreter_can_end_while_a_daemon_works(rings):
    script = f"""
import gradus, sys, threading
live = gradus.parse({str(rings)!r}).derive(max_steps=10**9)
# This thread then gets its turn back only when the edit lets go of the interpreter.
sys.setswitchinterval(1000)
threading.Thread(target=live.edit, args=[{ENDLESS!r}], daemon=True).start()
"""
    assert subprocess.run([sys.executable, "-"], input=script, text=True, check=False).returncode == 0


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a signal to a process")
def test_the_command_ends_at_ctrl_c(tmp_path, tipper):
    (tmp_path / "m.rules").write_text(str(tipper))
    with subprocess.Popen(
        [COMMAND, "stream", tmp_path / "m.rules"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    ) as stream:
        print("service,food", file=stream.stdin, flush=True)
        assert stream.stdout.readline().startswith("service,food,tip")
        stream.send_signal(signal.SIGINT)
        assert stream.wait() == -signal.SIGINT
