"""Hands a campaign's rows out in batches, to this machine's cores or to a Dask cluster."""

import gc
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
from contextlib import contextmanager
from multiprocessing.connection import Connection
from typing import Any, NamedTuple

from flatdisk._jit.lanes import LANES
from flatdisk.errors import RunError
from flatdisk.recording.campaign_rows import Row
from flatdisk.simulation.campaign.batch import fly_rows, load_machine_code
from flatdisk.simulation.campaign.plan import Campaign

_BATCH_SECONDS = 0.5  # long beside the cost of handing it out, short for progress and Ctrl-C
_LARGEST_BATCH = 64 * LANES


class Workers(NamedTuple):
    submit: Callable[..., Any]  # (function, *arguments), to something with a result()
    capacity: Callable[[], int]  # how many batches can be flown at once just now


def fly_campaign(campaign: Campaign, workers: Workers, first: int = 0) -> Iterator[list[Row]]:
    """The rows from number `first` on, in order and in batches. Only a few are held at a time."""
    waiting, pending, size = campaign.rows[first:], deque[Any](), 1
    while waiting or pending:
        count = max(workers.capacity(), 1)
        while waiting and len(pending) < 3 * count - 2 * (count == 1):
            share = min(size, -(-len(waiting) // count))
            share = -(-share // LANES) * LANES if size >= LANES else share
            pending.append(workers.submit(_timed_batch, campaign, waiting[:share]))
            waiting = waiting[share:]
        rows, seconds = pending.popleft().result()
        size = max(1, min(int(len(rows) * _BATCH_SECONDS / seconds), _LARGEST_BATCH))
        yield rows


def _timed_batch(campaign: Campaign, numbers: range) -> tuple[list[Row], float]:
    start = time.thread_time()
    rows = fly_rows(campaign, numbers)
    return rows, max(time.thread_time() - start, 1e-6)


def _at_once(function: Callable[..., Any], *arguments: Any) -> Future[Any]:
    future: Future[Any] = Future()
    future.set_result(function(*arguments))
    return future


THIS_PROCESS = Workers(_at_once, lambda: 1)


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


@contextmanager
def local_workers(campaign: Campaign, count: int) -> Iterator[Workers]:
    """Processes on this machine. They end with the block, or with this process if it is killed."""
    load_machine_code(campaign)  # once, and not in every worker
    gc.freeze()  # or collections would walk numba's many objects, and copy their pages in a fork
    if count == 1:
        yield THIS_PROCESS
        return
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    lifeline, held = context.Pipe(duplex=False)
    with ProcessPoolExecutor(count, context, _follow_parent, (lifeline, held)) as pool, held:
        try:
            pool.submit(int).result()  # forks now, before the caller starts threads or opens files
            yield Workers(pool.submit, lambda: count)
        except BrokenExecutor:
            raise RunError("a worker process was killed") from None


def _follow_parent(lifeline: Connection, held: Connection) -> None:
    def watch() -> None:
        lifeline.poll(None)
        os._exit(1)

    held.close()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
