"""A queue of small jobs, shared out among a worker for each core."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable, Hashable, Iterable
from functools import partial
from typing import Any, NamedTuple

from mlcseg_gui.model.activity import Activity
from mlcseg_gui.model.worker import Worker

MOST_WORKERS = 16  # each is a process of its own, and more would wait for the window


class Task(NamedTuple):
    """`take` gets the job's answer, or the reason for its refusal. Tasks with one `key` do the same."""

    key: Hashable
    job: Callable[..., Any]
    arguments: tuple[Any, ...]
    take: Callable[[Any], None]


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Pool:
    """The workers run at low priority, so that the sliders' own result comes first."""

    def __init__(self, activity: Activity, stop: Callable[[], None], progress: Callable[[], float]) -> None:
        count = min(core_count(), MOST_WORKERS)
        self._workers = [activity.worker(stop=stop, background=True) for _ in range(count)]
        self._running: dict[Worker, Task] = {}
        self._waiting: deque[Task] = deque()
        self._words, self._progress = "", progress

    @property
    def drained(self) -> bool:
        """Whether no task is waiting for a worker."""
        return not self._waiting

    def run(self, words: str, tasks: Iterable[Task]) -> None:
        """Make these all that is to be done, in order. One that is already under way goes on."""
        wanted = {task.key: task for task in tasks}
        self._words = words
        self._running = {
            worker: wanted.pop(task.key) for worker, task in self._running.items() if task.key in wanted
        }
        self._waiting = deque(wanted.values())
        self._share_out()

    def _share_out(self) -> None:
        for worker in self._workers:
            if worker in self._running:
                continue
            if self._waiting:
                task = self._running[worker] = self._waiting.popleft()
                take = partial(self._take, worker)
                worker.submit(self._words, task.job, *task.arguments, done=take, failed=take)
                worker.progress = self._progress()
            else:
                worker.cancel()

    def _take(self, worker: Worker, answer: Any) -> None:
        self._running.pop(worker).take(answer)
        self._share_out()
