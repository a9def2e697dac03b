"""The goodput of one station with several spatial streams, against ns-3.

    python benchmarks/goodput.py [CASES [FILE]]

With a number, that many fresh cases are simulated for each count of streams, and written to the
file if one is named. That takes g++ and ns-3 3.37 (Debian's libns3-dev), and some seconds for each.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from common import FRESH_SEED, ns3_program, row

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
from helpers import DATA, ns3_goodput_errors

STREAMS = (1, 2, 4)
CHOICES = {
    "bandwidth_mhz": (20, 40, 80, 160),
    "mcs": range(12),
    "guard_ns": (800, 3200),  # asked for 1,600, an AP of ns-3 3.37 sends with 3,200
    "payload_bytes": (700, 1000, 1500),
    "block_ack_window": (64, 256),
}


def fresh_cases(count: int, program: Path) -> pd.DataFrame:
    rng = np.random.default_rng(FRESH_SEED)
    streams = np.repeat(STREAMS, count)
    cases = pd.DataFrame({key: rng.choice(values, len(streams)) for key, values in CHOICES.items()})
    cases["streams"] = streams
    lines = cases.to_csv(sep=" ", header=False, index=False).splitlines()
    outputs = (subprocess.check_output([program], input=line, text=True) for line in lines)
    return cases.assign(goodput_mbps=[float(output) for output in outputs])


if __name__ == "__main__":
    if sys.argv[1:]:
        with tempfile.TemporaryDirectory() as scratch:
            cases = fresh_cases(int(sys.argv[1]), ns3_program("goodput", Path(scratch)))
        for file in sys.argv[2:3]:
            cases.to_csv(file, index=False)
    else:
        cases = pd.read_csv(DATA / "ns3_streams.csv")
    row("Streams", "Cases", "Median error, %", "Worst error, %")
    for streams, own in cases.groupby("streams"):
        errors = 100 * ns3_goodput_errors(own)
        row(streams, len(own), f"{np.median(errors):.1f}", f"{errors.max():.1f}")
