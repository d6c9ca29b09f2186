import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from otcore import BoundedCache, Cancelled
from otcore.dashboard import turns


@pytest.fixture(autouse=True)
def endless_turns(monkeypatch):
    monkeypatch.setattr(turns, "_LONGEST_SECONDS", 1e9)


def give_up(progress):
    return False


def turn_is_free():
    try:
        with turns.in_turn(give_up):
            return True
    except Cancelled:
        return False


def test_a_second_solve_waits_and_can_give_up():
    with turns.in_turn(give_up):
        assert not turn_is_free()
    assert turn_is_free()


def test_a_turn_runs_out_though_its_holder_never_reports(monkeypatch):
    with turns.in_turn(give_up):
        monkeypatch.setattr(turns, "_LONGEST_SECONDS", -1)
        assert turn_is_free()


def test_a_failed_solve_gives_up_its_turn():
    with pytest.raises(ZeroDivisionError), turns.in_turn(give_up):
        raise ZeroDivisionError
    assert turn_is_free()


def test_turns_come_in_order_of_arrival():
    order = []

    def solve(name, in_line):
        with turns.in_turn(lambda _: in_line.set()):
            order.append(name)

    with ThreadPoolExecutor(4) as pool, turns.in_turn(give_up):
        for name in "abcd":
            in_line = threading.Event()
            pool.submit(solve, name, in_line)
            assert in_line.wait(30)
    assert order == list("abcd")


def test_a_tab_that_waits_for_a_shared_solution_does_not_hold_the_turn():
    cache, seen = BoundedCache(), []

    def third_tab(step):
        seen.append((step.stage, turn_is_free()))
        return False

    def slow_solve():
        with pytest.raises(Cancelled), turns.in_turn(third_tab) as report:
            # `compare` renames the stage on its way through.
            cache.get("baseline", list, lambda step: report(replace(step, stage="Baseline")))
        return np.ones(1)

    cache.get("baseline", slow_solve)
    assert seen == [("Baseline", True)]
