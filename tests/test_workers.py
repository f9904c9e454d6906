"""Work is spread over as many processes as were asked for."""

import os

import pytest

from cgstrong.support.workers import in_order, worker_count


@pytest.mark.parametrize(("jobs", "count"), [(0, 7), (1, 1), (3, 3), (100, 61)])
def test_the_number_of_workers(monkeypatch, jobs, count):
    monkeypatch.setattr(os, "cpu_count", lambda: 7)
    assert worker_count(jobs) == count


@pytest.mark.parametrize("jobs", [1, 2])
def test_only_several_jobs_start_other_processes(jobs):
    assert (os.getpid() in in_order([os.getpid] * 3, jobs)) == (jobs == 1)
