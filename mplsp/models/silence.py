"""Keep CBC's output off the screen when a model is solved in this process."""

import ctypes
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout


@contextmanager
def quiet() -> Iterator[None]:
    """Discard all that Python and CBC write to standard output, also in other threads.

    CBC prints even with ``verbose = 0``. Use ``with quiet(): model.optimize()``.
    """
    with _quiet_on_windows() if sys.platform == "win32" else _quiet_on_posix():
        yield


@contextmanager
def _quiet_on_posix() -> Iterator[None]:
    library = ctypes.CDLL(None)
    _flush(library)
    saved = os.dup(1)
    try:
        with open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), 1)
        yield
    finally:
        _flush(library)
        os.dup2(saved, 1)
        os.close(saved)


class _Stream(ctypes.Structure):
    """A FILE of msvcrt, the C library that CBC uses on Windows."""

    _fields_ = (
        ("position", ctypes.c_void_p),
        ("count", ctypes.c_int),
        ("buffer", ctypes.c_void_p),
        ("flags", ctypes.c_int),
        ("descriptor", ctypes.c_int),
        ("character", ctypes.c_int),
        ("buffer_size", ctypes.c_int),
        ("temporary_name", ctypes.c_void_p),
    )


@contextmanager
def _quiet_on_windows() -> Iterator[None]:
    """Point CBC's stream at another descriptor, and close no handle.

    Python has another C library. `os.dup2` would close the handle that the two share, and CBC would
    then write to whichever file is given that handle's number next.
    """
    library = ctypes.CDLL("msvcrt")
    streams = library["__iob_func"]
    streams.restype = ctypes.POINTER(_Stream)
    output = streams()[1]
    _flush(library)
    saved = output.descriptor
    nowhere = library._open(os.devnull.encode(), os.O_WRONLY)
    output.descriptor = nowhere
    try:
        with redirect_stdout(io.StringIO()):
            yield
    finally:
        _flush(library)
        output.descriptor = saved
        library._close(nowhere)


def _flush(library: ctypes.CDLL) -> None:
    """Empty Python's buffer and C's, whose text would otherwise come out on the wrong side."""
    if sys.stdout is not None:
        sys.stdout.flush()
    library.fflush(None)
