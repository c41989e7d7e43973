"""Loads the compiled module, starts and ends MPI, and lets one thread at a time use them."""

import atexit
import ctypes
import functools
import importlib.util
import logging
import os
import sys
import threading
import warnings
import weakref
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, Iterator, Optional

from ._progress import Progress
from .errors import Error, InputError, SimulationWarning

if TYPE_CHECKING:
    from ._core import Run

FOLDER = Path(__file__).parent
LOGGER = logging.getLogger("bmz")


class Process:
    """What all simulations share. Neither MPI nor deal.II takes calls from two threads at once."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.owner: Optional[int] = None
        self.engines: "weakref.WeakSet[Engine]" = weakref.WeakSet()
        # Runs that were given up while another one held the lock.
        self.discarded: list["Run"] = []
        self.is_ending = False

    @contextmanager
    def turn(self) -> Iterator[None]:
        if self.owner == threading.get_ident():
            raise Error("bmz cannot be called from a signal handler while it is at work.")
        with self.lock:
            try:
                self.owner = threading.get_ident()
                yield
            finally:
                self.owner = None
                self.discarded.clear()

    def after_fork(self) -> None:
        """Only the thread that has forked lives on."""
        self.lock = threading.Lock()
        self.owner = None


PROCESS = Process()
os.register_at_fork(after_in_child=PROCESS.after_fork)


def preload_libraries() -> None:
    """deal.II's libraries load twice as fast one at a time. ctypes itself would bind eagerly."""
    listing = FOLDER / "preload.txt"
    dlopen = ctypes.CDLL(None).dlopen
    for name in listing.read_bytes().split() if listing.exists() else ():
        dlopen(name, os.RTLD_LAZY | os.RTLD_LOCAL)


def shut_down(module: Any, starter: Optional[int]) -> None:
    """The runs end before MPI does. A rank that has failed alone leaves MPI as it is, so that the
    launcher ends the others, which would wait for it."""
    PROCESS.is_ending = True
    with PROCESS.turn():
        has_company = any(engine.n_ranks > 1 for engine in PROCESS.engines)
        for engine in PROCESS.engines:
            engine.discard()
    if starter == os.getpid() and not (has_company and hasattr(sys, "last_value")):
        module.stop_mpi()


@functools.cache
def core() -> Any:
    """The compiled module, with MPI running. It loads on first use, which bmz.plot never makes."""
    if importlib.util.find_spec("bmz._core") is None:
        raise ImportError(f"the package bmz in '{FOLDER}' has no compiled module for this Python. "
                          "Use the one in the build directory's folder python, or install it.")
    preload_libraries()
    flags = sys.getdlopenflags()
    sys.setdlopenflags(os.RTLD_LAZY | os.RTLD_LOCAL)
    try:
        module = importlib.import_module("bmz._core")
    finally:
        sys.setdlopenflags(flags)
    atexit.register(shut_down, module, os.getpid() if module.start_mpi() else None)
    return module


def handle_of(comm: Any) -> Optional[int]:
    if comm is None:
        return None
    if not hasattr(comm, "py2f") or not hasattr(comm, "Get_size"):
        raise TypeError(f"comm must be a communicator of mpi4py, not {type(comm).__name__}.")
    if not comm or comm.Is_inter():
        raise InputError("comm is a null communicator, or one between two groups.")
    return int(comm.py2f())


def frames_inside() -> int:
    """The stack level at which a warning names the user's line."""
    frame, level = sys._getframe(1), 1
    while frame.f_back and frame.f_globals.get("__name__", "").split(".")[0] in ("bmz",
                                                                                 "contextlib"):
        frame, level = frame.f_back, level + 1
    return level


class Engine:
    """Owns a run of the compiled module."""

    run: Optional["Run"] = None

    def __init__(self, comm: Any, shows_progress: bool) -> None:
        handle = handle_of(comm)
        # The run uses the communicator for as long as it lives.
        self.comm = comm
        self.progress = progress = Progress()

        def tick(time: float, end_time: float) -> None:
            if PROCESS.is_ending:
                raise SystemExit
            progress.update(time, end_time)

        with PROCESS.turn():
            run: "Run" = core().Run(handle, tick)
            self.rank, self.n_ranks = run.ranks()
            self.run = run
            PROCESS.engines.add(self)
        progress.is_on = shows_progress and self.rank == 0

    @contextmanager
    def call(self) -> Iterator["Run"]:
        """Lends the run. Afterwards, what it has said becomes warnings and entries of the log."""
        notices = []
        try:
            with PROCESS.turn():
                if self.run is None:
                    raise InputError("the simulation has been closed.")
                self.progress.begin()
                try:
                    yield self.run
                finally:
                    self.progress.end()
                    notices = self.run.take_notices()
        finally:
            for text, is_warning, kind in notices:
                if is_warning:
                    warnings.warn(SimulationWarning(text, kind), stacklevel=frames_inside())
                elif self.rank == 0:
                    LOGGER.info("%s", text)

    def discard(self) -> None:
        if self.run is not None:
            PROCESS.discarded.append(self.run)
        self.run = None

    def close(self) -> None:
        with PROCESS.turn():
            self.discard()

    def __del__(self) -> None:
        if self.run is None:
            return
        self.discard()
        if PROCESS.lock.acquire(blocking=False):
            PROCESS.discarded.clear()
            PROCESS.lock.release()
