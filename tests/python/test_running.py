"""Calls as they run: the GIL, progress, Ctrl-C, fork, panics, and what they leave behind."""

import threading
from pathlib import Path

import ecprove
import pytest
from support import SLOW_CERTIFICATE, SLOW_CM_PRIME, SLOW_PRIME, python

SLOW_CALLS = [
    f"prove({SLOW_PRIME!r})",
    f"is_prime({SLOW_CM_PRIME!r})",
    f"prove({SLOW_CM_PRIME!r}, backend='gmp')",
    "evaluate('nextprime(10^30000)')",
    "list(prove_many([10**1000 + 453] * 999))",
    "next(family('2+3*sqrt(-17)', k=3, digits=90000))",
    f"verify(Path({str(SLOW_CERTIFICATE)!r}))",
    f"verify(Path({str(SLOW_CERTIFICATE)!r}), fast=True, backend='gmp')",
]


@pytest.mark.parametrize("call", SLOW_CALLS)
def test_ctrl_c_stops_a_call_and_its_threads(call):
    """The signal comes from a Python thread, which needs the GIL. The benchmark times the delay."""
    code = f"""
        import os, signal, threading, time
        from pathlib import Path
        from ecprove import *
        signal.signal(signal.SIGINT, signal.default_int_handler)
        timer = threading.Timer(0.7, os.kill, [os.getpid(), signal.SIGINT])
        timer.start()
        signal.alarm(20)
        try:
            {call}
        except KeyboardInterrupt:
            used = time.process_time()
            time.sleep(0.1)
            print(len(os.listdir("/proc/self/task")), time.process_time() - used < 0.05)
        print(is_prime(2**255 - 19))
    """
    assert python(code).split() == ["1", "True", "True"]


def test_even_a_short_proof_releases_the_gil():
    """Nothing else gives the GIL up, as the interval between switches is an hour."""
    code = """
        import ecprove, sys, threading
        sys.setswitchinterval(3600)
        proved = []
        def prove():
            proved.extend(ecprove.is_prime(2**255 - 19) for _ in range(100))
        thread = threading.Thread(target=prove)
        thread.start()
        print(len(proved) < 100)
    """
    assert python(code) == "True"


@pytest.mark.parametrize(
    "stage, call",
    [
        ("finding the chain", lambda **it: ecprove.prove(10**150 + 67, **it)),
        ("testing", lambda **it: ecprove.is_prime(97, **it)),
        ("verifying", lambda **it: ecprove.verify(ecprove.prove(2**521 - 1), **it)),
        ("verifying", lambda **it: list(ecprove.prove_many([2**4423 - 1], **it))),
        ("searching", lambda **it: list(ecprove.family("2+I", digits=100, **it))),
    ],
)
def test_progress_comes_on_the_calling_thread(stage, call):
    reports = []
    call(progress=lambda report: reports.append((threading.get_ident(), report)))
    assert {thread for thread, _ in reports} == {threading.get_ident()}
    assert stage in {report.stage for _, report in reports}
    assert all(0 <= report.fraction <= 1 and report.digits_left > 0 for _, report in reports)


class Enough(Exception):
    pass


def test_an_exception_from_the_callback_stops_the_call_and_keeps_its_checkpoint():
    n, resumed = ecprove.evaluate("nextprime(10^600)"), []

    def stop(report):
        if report.digits_left < 570:
            with pytest.raises(ecprove.CheckpointInUse):
                ecprove.prove(n, checkpoint="work")
            raise Enough

    with pytest.raises(Enough):
        ecprove.prove(n, checkpoint="work", progress=stop, threads=1)
    saved = {path: path.stat().st_mtime_ns for path in Path("work").glob("plan-*")}
    assert ecprove.prove(n, checkpoint="work", progress=resumed.append).n == n
    assert saved and saved == {path: path.stat().st_mtime_ns for path in saved}


def test_calls_work_after_a_fork_whatever_the_parent_is_doing():
    code = """
        import ecprove, multiprocessing, os, signal, threading

        def work(seed):
            signal.alarm(60)
            [found] = ecprove.family("2+I", digits=120 + seed)
            cert = ecprove.prove(f"nextprime(10^130 + {seed}000)")
            return ecprove.verify(cert, fast=True) == cert and ecprove.is_prime(found.prime)

        def keep_busy():
            while True:
                ecprove.prove("nextprime(10^140)")

        threading.Thread(target=keep_busy, daemon=True).start()
        with multiprocessing.get_context("fork").Pool(2, maxtasksperchild=1) as pool:
            print(pool.map_async(work, range(12), 1).get(100) == [True] * 12, flush=True)

        search = ecprove.family("2+I", digits=100, count=2)
        next(search)
        if os.fork() == 0:
            try:
                next(search)
            except RuntimeError as error:
                print("before the fork" in str(error), work(0), flush=True)
            os._exit(0)
        os.wait()
        print(len(list(search)))
    """
    assert python(code).split() == ["True", "True", "True", "1"]


def test_a_panic_is_an_exception():
    with pytest.raises(ecprove.InternalError, match="a test asked for it"):
        ecprove._running.result(ecprove._native.panic())
    assert ecprove.is_prime(2**127 - 1)


def test_the_interpreter_exits_though_a_search_is_open():
    code = """
        import ecprove
        search = ecprove.family("2+I", digits=300, count=10**6)
        print(next(search).certificate.methods)
    """
    assert python(code) == "cm"


def test_a_proof_frees_its_tables_and_reads_no_variable():
    """This proof's primorials, discriminants and buffers come to several megabytes."""
    code = """
        import ctypes, os
        os.environ["ECPROVE_JOB_REPORT"] = "report"
        import ecprove

        class Totals(ctypes.Structure):
            _fields_ = [("counts", ctypes.c_size_t * 10)]

        mallinfo = ctypes.CDLL(None).mallinfo2
        mallinfo.restype = Totals
        in_use = lambda: mallinfo().counts[4] + mallinfo().counts[7]
        n = ecprove.evaluate("nextprime(10^600)")
        ecprove.prove(10**150 + 67)
        before = in_use()
        ecprove.prove(n)
        print(in_use() - before, os.listdir())
    """
    growth, files = python(code).split()
    assert int(growth) < 100_000 and files == "[]"
