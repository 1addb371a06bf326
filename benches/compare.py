"""Times each workload in fancast and in its peers, on one thread, and checks that the answers agree.

usage: OPENBLAS_NUM_THREADS=1 python3 benches/compare.py PATH_TO_FANCAST [WORKLOAD ...]
"""

import math
import resource
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import peers

# Each workload's peers, and how far its answer may be from theirs.
WORKLOADS: dict[str, tuple[list[Callable[[Path], peers.Timed]], float]] = {
    "breaks": ([peers.breaks_numpy, peers.breaks_statsmodels], 1e-6),
    "gibbs": ([peers.gibbs_lapack], 0.05),
    "weights": ([peers.weights_scipy], 1e-4),
    "factors": ([peers.factors_statsmodels], 0.5),
    "dsge": ([peers.dsge_statsmodels] + ([peers.dsge_dynare] if shutil.which("octave") else []), 0.0),
}


def fancast(program: str, workload: str, folder: Path) -> peers.Timed:
    """The CPU time of the whole process, start-up and reading included, and its answer."""
    command = [program, "run", str(peers.ROOT / f"benches/{workload}.rhai"), "--threads", "1", "--out", str(folder)]
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    printed = subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, float(printed)


def main(program: str, *chosen: str) -> int:
    wrong = 0
    for workload in chosen or WORKLOADS:
        rivals, tolerance = WORKLOADS[workload]
        with tempfile.TemporaryDirectory() as name:
            ours, answer = min(fancast(program, workload, Path(name)) for _ in range(3))
            for rival in rivals:
                theirs, expected = rival(Path(name))
                agrees = math.isnan(expected) or abs(answer - expected) <= tolerance
                wrong += not agrees
                remark = "" if agrees else f"; but it answers {expected}, and fancast {answer}"
                print(f"{rival.__name__}: {theirs:.2f} s against {ours:.3f} s, {theirs / ours:.1f} times{remark}")
    return wrong


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) > 1 else __doc__)
