"""`python -m purlin` runs the command, for those who do not have pip's folder of programs on their PATH."""

import subprocess
import sys

from ._server import program

with subprocess.Popen([program(), *sys.argv[1:]]) as process:
    while process.returncode is None:
        try:
            process.wait()
        except KeyboardInterrupt:
            # The program has the same signal, and ends in its own time.
            continue
sys.exit(process.returncode)
