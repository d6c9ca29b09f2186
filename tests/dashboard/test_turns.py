import pytest

from otcore import Progress
from otcore.dashboard import turns


def give_up(progress):
    raise TimeoutError(progress.stage)


def test_a_second_solve_waits_until_the_first_has_run_long(monkeypatch):
    monkeypatch.setattr(turns, "_LONGEST_SECONDS", -1)
    with turns.in_turn(lambda _: None) as report:
        with pytest.raises(TimeoutError, match="Waiting"), turns.in_turn(give_up):
            pass
        report(Progress("Sizing the roads", 0.1))
        with turns.in_turn(give_up):
            assert turns._TURN.locked()


def test_a_failed_solve_gives_up_its_turn():
    with pytest.raises(ZeroDivisionError), turns.in_turn(give_up):
        raise ZeroDivisionError
    assert not turns._TURN.locked()
