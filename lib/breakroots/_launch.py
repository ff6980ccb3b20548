"""Imported first, so that Ctrl-C ends the `breakroots` command without a traceback while it starts.

Both the console script and ``python -m breakroots`` import the package, which takes seconds, before any code
of the command runs. In any other program this does nothing.
"""

import signal
import sys
from pathlib import Path

# The script or module that Python was given, then its arguments. Under -m, sys.argv does not yet name it.
_program = sys.orig_argv[-len(sys.argv) :]
_is_the_command = bool(_program) and Path(_program[0]).name in ("breakroots", "breakroots.exe")
if _is_the_command and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
