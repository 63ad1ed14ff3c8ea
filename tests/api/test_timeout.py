"""Timeouts, interrupts and the user's signals."""

import inspect
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest
from random_timeouts import survey
from sage.all import SR, assuming, binomial

import sage_hypersum
from sage_hypersum import HypersumWarning, InvalidInput, Undecided, closed_form, gosper, hypersum, zeilberger
from sage_hypersum.api.entry import run_guarded

n, k, a, b, q = SR.var("n k a b q")
SLOW = binomial(n, k) ** 30


def test_every_function_that_computes_takes_a_timeout():
    functions = {name for name in sage_hypersum.__all__ if inspect.isfunction(getattr(sage_hypersum, name))}
    without = {
        name for name in functions if "timeout" not in inspect.signature(getattr(sage_hypersum, name)).parameters
    }
    assert without == {"hypersum_limits"}


def output_of(program):
    return subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, timeout=300).stdout


def assert_all_is_well():
    assert signal.getitimer(signal.ITIMER_REAL) == signal.getitimer(signal.ITIMER_VIRTUAL) == (0, 0)
    assert repr(hypersum(binomial(n, k) ** 2, (k, 0, n), timeout=600)) == "binomial(2*n, n)"


@pytest.mark.parametrize("seconds", [0.001, 0.02, 0.1, 0.6])
def test_the_call_after_a_timeout_works(seconds):
    with pytest.raises(Undecided, match="timeout="):
        zeilberger(SLOW, n, k, timeout=seconds)
    assert_all_is_well()


@pytest.mark.parametrize("handler", ["", "signal.signal(signal.SIGINT, signal.default_int_handler)"])
def test_a_long_step_in_a_library_is_stopped(handler):
    program = f"""
import signal, sage.all, sage_hypersum.api.timeout
{handler}
try:
    sage_hypersum.api.timeout.within_time(0.1, lambda: sage.all.factor(2**1277 - 1))
except sage_hypersum.Undecided as error:
    print(error.__context__, sage_hypersum.hypersum(sage.all.var("k"), (sage.all.var("k"), 1, 4)))
"""
    assert output_of(program) == "None 10\n"


def test_hypersum_holds_the_sum_after_a_timeout():
    with pytest.warns(HypersumWarning, match="timeout="):
        assert repr(hypersum(SLOW, (k, 0, n), timeout=0.1)) == f"sum({SLOW}, k, 0, n)"


def test_the_call_after_an_interrupt_works():
    program = """
import os, signal, threading
from sage_hypersum import closed_form, hypersum
from sage.all import SR, binomial
n, k = SR.var("n k")
hypersum(binomial(n, k), (k, 0, n))
try:
    threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
    closed_form(binomial(n, k) ** 30, (k, 0, n), timeout=600)
except KeyboardInterrupt:
    print("stopped")
print(hypersum(binomial(n, k) ** 2, (k, 0, n)))
"""
    assert output_of(program) == "stopped\nbinomial(2*n, n)\n"


@pytest.mark.parametrize("timeout", [None, 0.1])
def test_an_interrupt_with_many_integers_in_its_traceback_is_let_go(timeout):
    """Else each of them costs a collection of all garbage."""
    program = f"""
import gc, sys, sage.all, sage_hypersum
from cysignals.alarm import AlarmInterrupt, alarm
from sage_hypersum.api.entry import run_guarded
def work():
    numbers = [sage.all.ZZ(j) ** 9 for j in range(60)]
    if {timeout} is None:
        alarm(0.1)
    return numbers, sage.all.factor(2**1277 - 1)
before = gc.get_stats()[2]["collections"]
try:
    run_guarded(work, {timeout})
except (KeyboardInterrupt, sage_hypersum.Undecided):
    pass
sage.all.ZZ(7) ** 99
print(gc.get_stats()[2]["collections"] - before < 30, isinstance(vars(sys).get("last_value"), AlarmInterrupt))
"""
    assert output_of(program) == "True False\n"


def test_an_alarm_of_the_user_is_kept():
    signal.setitimer(signal.ITIMER_REAL, 500)
    gosper(k, k, timeout=100)
    assert 100 < signal.setitimer(signal.ITIMER_REAL, 0)[0] <= 500


@pytest.mark.parametrize("handler", ["lambda *_: fired.append(1)", "signal.SIG_DFL", "signal.SIG_IGN"])
def test_the_handlers_of_the_user_are_not_fired_and_work_afterwards(handler):
    program = f"""
import os, signal, time, sage.all
fired, handler = [], {handler}
signal.signal(signal.SIGALRM, handler)
signal.signal(signal.SIGINT, lambda *_: fired.append(2))
signal.alarm(600)
import sage_hypersum.api.timeout
for work in (lambda: sage.all.factor(2**1277 - 1), lambda: time.sleep(100)):
    try:
        sage_hypersum.api.timeout.within_time(0.1, work)
    except sage_hypersum.Undecided:
        print(fired, signal.getsignal(signal.SIGALRM) is handler)
print(signal.alarm(0) > 500)
os.kill(os.getpid(), signal.SIGINT)
if callable(handler):
    os.kill(os.getpid(), signal.SIGALRM)
print(fired == [2, 1][: 1 + callable(handler)])
"""
    assert output_of(program) == "[] True\n[] True\nTrue\nTrue\n"


def test_an_earlier_alarm_of_the_user_fires_on_time():
    program = """
import signal, sage.all, sage_hypersum
n, k = sage.all.SR.var("n k")
signal.signal(signal.SIGALRM, lambda *_: print("fired"))
signal.setitimer(signal.ITIMER_REAL, 0.1)
try:
    sage_hypersum.zeilberger(sage.all.binomial(n, k) ** 30, n, k, timeout=2)
except sage_hypersum.Undecided:
    print("stopped")
"""
    assert output_of(program) == "fired\nstopped\n"


@pytest.mark.parametrize("timeout", [0, -1, "3", a, float("nan")])
def test_a_timeout_is_a_positive_number(timeout):
    with pytest.raises(InvalidInput, match="timeout"):
        gosper(k, k, timeout=timeout)


def test_random_timeouts_change_no_answer():
    counts = survey(60)
    assert counts["out of time"] and not counts["CHANGED"]


def test_the_death_of_the_timed_process_is_undecided():
    with pytest.raises(Undecided, match="died"):
        run_guarded(lambda: os.kill(os.getpid(), signal.SIGSEGV), 60)
    assert_all_is_well()


def test_no_process_is_left_behind():
    child = run_guarded(os.getpid, 60)
    assert child != os.getpid()
    with pytest.raises(ProcessLookupError):
        os.kill(child, 0)


def test_a_result_that_cannot_be_pickled_is_computed_again():
    assert run_guarded(lambda: lambda: 7, 60)() == 7


def test_a_fault_in_timed_work_keeps_its_traceback():
    with pytest.raises(ZeroDivisionError) as caught:
        run_guarded(lambda: 1 // 0, 60)
    assert "test_timeout.py" in str(caught.value.__cause__)


def test_a_timeout_works_outside_the_main_thread():
    with ThreadPoolExecutor(1) as pool, pytest.raises(Undecided, match="timeout="):
        pool.submit(run_guarded, lambda: time.sleep(100), 0.05).result()


def test_a_swallowed_interrupt_lets_no_result_out():
    def work():
        with suppress(KeyboardInterrupt):
            os.kill(os.getpid(), signal.SIGINT)
            time.sleep(5)
        return "spoilt"

    with pytest.raises(KeyboardInterrupt):
        run_guarded(work)
    assert_all_is_well()


def test_a_timed_telescoper_has_its_certificate():
    term = binomial(n, k) ** 2 * a**k
    timed, plain = zeilberger(term, n, k, timeout=600), zeilberger(term, n, k)
    assert timed.order() == 2 and timed.verify() and timed == plain


def test_a_timed_answer_is_not_rewritten_by_the_assumptions():
    term = (-1) ** k * k
    with assuming(n, "even"):
        timed, plain = (sage_hypersum.sum_recurrence(term, (k, 0, n), timeout=x) for x in (600, None))
        assert repr(timed) == repr(plain) and "(-1)^n" in repr(timed)
        assert closed_form(term, (k, 0, n), timeout=600).expression().subs(n=4) == 2
    assert timed.terms(4) == [0, -1, 1, -2]
