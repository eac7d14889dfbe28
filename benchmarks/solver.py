"""Every figure of the solver: `python benchmarks/solver.py`, on an otherwise idle machine."""

import subprocess
import sys
from pathlib import Path

import efficiency
import heat
import scaling
import speed
import sweeps

import fracsolver as fs

if __name__ == "__main__":
    fs.warm_up()
    speed.main()
    efficiency.main()
    scaling.main()
    sweeps.main()
    heat.main()
    sys.stdout.flush()
    subprocess.run([sys.executable, Path(__file__).with_name("vectors.py")], check=True)
