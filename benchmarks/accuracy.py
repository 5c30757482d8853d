"""The largest error of each engine at default settings, against the fused engine at a tolerance of 1e-9.

The tests check that engine against SciPy's Radau and FMPy's CVODE.

python benchmarks/accuracy.py FOLDER_OF_BSM1_INFLUENTS
"""

import sys
from pathlib import Path

import nitrofmu

EFFLUENT = ["effluent.S_NH", "effluent.S_NO3"]
ALLOWED = {"linked": 0.05, "fused": 0.01}


def main(folder: Path) -> int:
    dry, rain = (folder / f"influent_{weather}.csv" for weather in ("dry", "rain"))
    cases = {
        "intermittent": ("intermittent", {}),
        "intermittent, 14 d at 20 degC": ("intermittent", {"days": 14, "set": {"temperature": 20}}),
        "intermittent, 14 d of rain": ("intermittent", {"days": 14, "influent": rain}),
        "bsm1, dry": ("bsm1", {"influent": dry}),
        "bsm1, rain": ("bsm1", {"influent": rain}),
        "bsm1-closed-loop, 3 dry days": ("bsm1-closed-loop", {"days": 3, "influent": dry}),
    } | {name: (name, {}) for name in ("urea-spill", "cold-snap", "starvation-restart")}
    missed = False
    print(f"{'g N/m3':<32}" + "".join(f"{engine + ' ' + name:>12}" for engine in ALLOWED for name in ("NH4", "NO3")))
    for label, (scenario, options) in cases.items():
        exact = nitrofmu.run({"based_on": scenario, "tolerance": 1e-9}, engine="fused", **options).table[EFFLUENT]
        print(f"{label:<32}", end="")
        for engine, allowed in ALLOWED.items():
            errors = (nitrofmu.run(scenario, engine=engine, **options).table[EFFLUENT] - exact).abs().max()
            print("".join(f"{error:>12.4f}" for error in errors), end="")
            missed |= bool(errors.max() > allowed)
        print(flush=True)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])) if len(sys.argv) == 2 else __doc__)
