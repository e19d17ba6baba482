"""Install the peers in an environment of their own, and run the benchmarks of speed there.

Usage: python -m benchmarks [peers] [scaling] [reading] [costs] [registry] [large] [--write]

--all-sizes also runs the peers on cohorts of other sizes.
"""

import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).parents[1]
PEERS = ["py-agata==0.0.8", "cgmpy==0.6.0"]
PARTS = ["peers", "scaling", "reading", "costs", "registry", "large"]
THREADS = ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"]

if __name__ == "__main__":
    if set(sys.argv[1:]) - {*PARTS, "--write", "--all-sizes"}:
        sys.exit(__doc__)
    folder = ROOT / ".benchmark-env"
    python = folder / ("Scripts" if os.name == "nt" else "bin") / "python"
    if not folder.exists():
        venv.create(folder, with_pip=True)
    install = [python, "-m", "pip", "install", "--quiet", "-e", ".[test]", *PEERS]
    subprocess.run(install, cwd=ROOT, check=True)
    for part in [part for part in PARTS if part in sys.argv] or PARTS:
        command = [python, "-m", f"benchmarks.{part}", *sys.argv[1:]]
        subprocess.run(command, cwd=ROOT, env=os.environ | dict.fromkeys(THREADS, "1"), check=True)
