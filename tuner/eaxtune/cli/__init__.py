"""The command line: parse, call the library, print.

A command's module imports the library inside its function, so that `eaxtune solve` and `--help`
never pay for SMAC or pandas.
"""

import _thread
import gc
import signal
import sys
import threading
import time

FAILED, BAD_INPUT, REFUSED, INTERRUPTED = 1, 2, 3, 130

started: float | None = None
"""When the program began, on `time.monotonic`; None if commands are called from Python."""

_STOPS = (signal.SIGINT, signal.SIGTERM)
_REPEAT_SECONDS = 0.01


def _repeat_lost_interrupt(lost: "sys.UnraisableHookArgs") -> None:
    """Python drops one that lands in a finaliser or a callback from C, as numba's compiler has."""
    if issubclass(lost.exc_type, KeyboardInterrupt):
        threading.Timer(_REPEAT_SECONDS, _thread.interrupt_main).start()
    else:
        sys.__unraisablehook__(lost)


def main() -> None:
    """The `eaxtune` program. A batch system's SIGTERM is treated as Ctrl-C."""
    global started
    started = time.monotonic()
    sys.unraisablehook = _repeat_lost_interrupt
    try:
        for number in _STOPS:
            signal.signal(number, signal.default_int_handler)
        from eaxtune.cli import app, terminal  # here, so that Ctrl-C during imports is caught too

        terminal.never_fail_to_encode()
        status = app.run(sys.argv[1:])
    except KeyboardInterrupt:
        print("Interrupted. To resume, run the same command.", file=sys.stderr)
        status = INTERRUPTED
    for number in _STOPS:
        signal.signal(number, signal.SIG_IGN)
    gc.freeze()  # or the exit spends seconds collecting what numba, pandas and SMAC loaded
    sys.exit(status)
