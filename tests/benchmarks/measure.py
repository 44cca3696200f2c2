"""measure.py REPORT COMMAND...: runs a command, and writes its time and the peak memory of its largest process."""
import ctypes
import json
import os
import sys
import time

PR_SET_CHILD_SUBREAPER = 36

report, *command = sys.argv[1:]
# PySpark's JVM outlives its parent. Adopting it counts its memory, and keeps it from slowing the next command.
ctypes.CDLL(None).prctl(PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
started = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawnp(command[0], command, os.environ), 0)
seconds = time.perf_counter() - started
peak = usage.ru_maxrss
try:
    while True:
        peak = max(peak, os.wait4(-1, 0)[2].ru_maxrss)
except ChildProcessError:
    pass
with open(report, "w") as file:
    json.dump({"seconds": seconds, "megabytes": peak / 1024}, file)
sys.exit(os.waitstatus_to_exitcode(status))
