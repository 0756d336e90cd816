"""Runs commands: on one core when they are timed, and on all cores when they are not."""

import os
import shlex
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

Command = Sequence[object]
Item = TypeVar("Item")
Value = TypeVar("Value")

CORES = os.sched_getaffinity(0)
# No step takes this long, unless it hangs.
LIMIT_SECONDS = 600
# What a command gets between the request to stop and its end.
GRACE_SECONDS = 5
SAMPLE_SECONDS = 0.002
# These would carry the outer make's choices into the builds that are measured.
MAKE_VARIABLES = {"MAKEFLAGS", "MFLAGS", "MAKELEVEL", "CC", "CFLAGS", "CPPFLAGS", "LDFLAGS"}


class Failure(Exception):
    """Ends a section, with a message for the user."""


@dataclass(frozen=True)
class Run:
    output: str
    errors: str
    started: float  # on the clock of files' time stamps
    seconds: float


def say(text: str) -> None:
    print(f"bench: {text}", file=sys.stderr, flush=True)


@contextmanager
def one_core() -> Iterator[None]:
    """Pins the commands that this thread starts, and all that they start."""
    os.sched_setaffinity(0, {max(CORES)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, CORES)


def on_all_cores(job: Callable[[Item], Value], items: Iterable[Item]) -> list[Value]:
    with ThreadPoolExecutor(len(CORES)) as pool:
        return list(pool.map(job, items))


def _stop_after(seconds: float, child: subprocess.Popen[bytes], ended: threading.Event) -> None:
    if not ended.wait(seconds):
        child.send_signal(signal.SIGINT)
    if not ended.wait(GRACE_SECONDS):
        child.kill()


def run(command: Command, folder: Path | None = None, *, variables: Mapping[str, str] = {},
        feed: bytes = b"", stop_after: float = LIMIT_SECONDS, check: bool = True,
        started: Callable[[int], None] = lambda pid: None) -> Run:
    """Runs a command to its end, or interrupts it after `stop_after` seconds."""
    words = [str(word) for word in command]
    environment = {name: value for name, value in os.environ.items() if name not in MAKE_VARIABLES}
    ended = threading.Event()
    stamp, start = time.time(), time.perf_counter()
    try:
        child = subprocess.Popen(words, cwd=folder, env={**environment, "LC_ALL": "C", **variables},
                                 stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                                 stderr=subprocess.PIPE)
    except FileNotFoundError as error:
        raise Failure(f"{error.filename} is missing: run 'make deps bench'") from error
    threading.Thread(target=_stop_after, args=(stop_after, child, ended), daemon=True).start()
    started(child.pid)
    output, errors = (text.decode(errors="replace") for text in child.communicate(feed))
    seconds = time.perf_counter() - start
    ended.set()
    if check and seconds >= stop_after:
        raise Failure(f"{shlex.join(words)} did not end in {stop_after} s")
    if check and child.returncode != 0:
        raise Failure(f"{shlex.join(words)} ended with status {child.returncode}:\n"
                      f"{(errors or output)[-2000:]}")
    return Run(output, errors, stamp, seconds)


def timed(command: Command, folder: Path | None = None) -> Run:
    with one_core():
        return run(command, folder)


def end_leftovers(executable: Path) -> None:
    """Kills the processes that still run an executable which the benchmark built."""
    for link in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            if (link / "exe").samefile(executable):
                os.kill(int(link.name), signal.SIGKILL)


def _add_descendants(family: set[int], strangers: set[int]) -> None:
    """Processes that come before their parents in the listing join on the next look."""
    parents = {}
    for pid in {int(name) for name in os.listdir("/proc") if name.isdigit()} - family - strangers:
        with suppress(OSError, IndexError):
            parents[pid] = int(Path(f"/proc/{pid}/stat").read_bytes().rsplit(b")")[-1].split()[1])
    for pid, parent in sorted(parents.items()):
        if parent in family:
            family.add(pid)
        elif parent not in parents or parent in strangers:
            strangers.add(pid)


def _kilobytes(pid: int) -> int | None:
    """A process's share of resident memory, or all of it where the kernel hides the share."""
    for file, field in ("smaps_rollup", b"\nPss:"), ("status", b"\nVmRSS:"):
        with suppress(OSError, IndexError):
            return int(Path(f"/proc/{pid}/{file}").read_bytes().split(field)[1].split()[0])
    return None


def peak_megabytes(command: Command, folder: Path | None = None, *, period: float = SAMPLE_SECONDS,
                   stop_after: float = LIMIT_SECONDS) -> float:
    """The most memory that a command and its descendants hold together. Sampling slows it."""
    ended = threading.Event()
    peak = 0

    def sample(root: int) -> None:
        nonlocal peak
        family, strangers = {root}, set[int]()
        while not ended.wait(period):
            _add_descendants(family, strangers)
            sizes = {pid: size for pid in family if (size := _kilobytes(pid)) is not None}
            family = {root, *sizes}
            peak = max(peak, sum(sizes.values()))

    try:
        run(command, folder, stop_after=stop_after,
            started=lambda pid: threading.Thread(target=sample, args=(pid,), daemon=True).start())
    finally:
        ended.set()
    return peak * 1024 / 1e6
