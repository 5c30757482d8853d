"""What the rounding of the corner in Takács's settling flux saves, and what it costs. Needs a compiler.

python benchmarks/settler_corner.py FOLDER_OF_BSM1_INFLUENTS
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import pandas as pd

import nitrofmu
from nitrofmu.blocks import takacs

SHARP = 1e-9
EFFLUENT = ["effluent.TSS", "effluent.S_NH", "effluent.S_NO3"]


def run(rounding: float, influent: Path) -> tuple[float, pd.DataFrame]:
    """Seconds at the default tolerance, and the effluent at a tight one."""
    takacs._ROUNDING = rounding
    options = {"engine": "fused", "influent": influent}
    seconds = min(nitrofmu.run("bsm1", **options).summary["seconds"]["simulate"] for _ in range(5))
    return seconds, nitrofmu.run({"based_on": "bsm1", "tolerance": 1e-7}, **options).table[EFFLUENT]


def main(folder: Path) -> None:
    # A process each, since a plant's equations are kept once they are built.
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        for weather in ("dry", "rain"):
            files = [folder / f"influent_{weather}.csv"] * 2
            (quick, rounded), (slow, sharp) = pool.map(run, [takacs._ROUNDING, SHARP], files)
            shifts = ", ".join(f"{name} {shift:.4f}" for name, shift in (rounded - sharp).abs().max().items())
            print(f"{weather}: {slow / quick:.1f} times as fast; largest shifts in g/m3: {shifts}")


if __name__ == "__main__":
    main(Path(sys.argv[1])) if len(sys.argv) == 2 else sys.exit(__doc__)
