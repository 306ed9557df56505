"""Runs a command, and turns every failure into one line and an exit status."""

import io
import os
import sys
from collections.abc import Sequence

from pytket_embedpack.cli.arguments import parse_arguments
from pytket_embedpack.cli.commands import COMMANDS
from pytket_embedpack.cli.terminal import one_line, progress_line
from pytket_embedpack.errors import EmbedpackError, NotVerifiedError, VerificationError

WRONG, BAD_INPUT, NOT_CHECKED, UNEXPECTED, INTERRUPTED, PIPE_CLOSED = 1, 2, 3, 4, 130, 141


def main(argv: Sequence[str] | None = None) -> int:
    """Run `embedpack` on `argv` (by default the process's own), and return its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        arguments = parse_arguments(argv)
        with progress_line() as progress:
            report = COMMANDS[arguments.command](arguments, progress)
        print(report, flush=True)
    except VerificationError as error:
        return _fail(WRONG, f"verification failed: {error}")
    except NotVerifiedError as error:
        return _fail(NOT_CHECKED, f"not verified: {error}")
    except EmbedpackError as error:
        return _fail(BAD_INPUT, f"error: {error}")
    except BrokenPipeError:
        # Python flushes once more at exit, and would report the closed pipe there.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return PIPE_CLOSED
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        return _fail(BAD_INPUT, f"error: {place}{error.strerror or error}")
    except MemoryError:
        return _fail(BAD_INPUT, "error: out of memory; use a smaller circuit")
    except KeyboardInterrupt:
        return _fail(INTERRUPTED, "interrupted")
    except Exception as error:
        if sys.flags.dev_mode:
            raise
        return _fail(
            UNEXPECTED,
            f"unexpected {type(error).__name__}: {error}; set PYTHONDEVMODE=1 for the traceback",
        )
    return 0


def _fail(status: int, message: str) -> int:
    print(f"embedpack: {one_line(message)}", file=sys.stderr)
    return status
