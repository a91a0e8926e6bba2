import time

import pytest

from srgtool.notes import muted, warn
from srgtool.runtime.workers import Workers


def late_first(shared, item):
    time.sleep(0.02 if item == 0 else 0)
    warn(f"item {item}")
    return shared + item


@pytest.mark.parametrize("jobs", [1, 3])
def test_results_keep_their_order_and_muted_tasks_say_nothing(jobs, caplog):
    with muted():
        assert list(Workers(jobs).map(late_first, 10, range(5))) == [10, 11, 12, 13, 14]
    assert not caplog.records


def test_a_task_keeps_the_deadline_and_gives_up_the_cluster():
    workers = Workers(4, "127.0.0.1:0").within(1000)
    assert workers.alone() == Workers(1, None, workers.deadline)
    assert not workers.expired
    assert workers.within(0).expired
    assert not Workers().within(None).expired
