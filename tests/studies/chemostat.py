"""A plant whose answers are known: first-order hydrolysis of urea in one mixed tank, from a user's own files."""

import time

VOLUME, FLOW, RATE, UREA, AMMONIUM = 1000.0, 2000.0, 3.0, 20.0, 5.0

MODEL = f"""
format: 1
name: splitting
components: {{S_UREA: , S_NH: , S_ALK: , S_O: }}
parameters:
  k: {RATE} 1/d
processes:
  hydrolysis:
    rate: k * S_UREA
    stoichiometry: {{S_UREA: -1, S_NH: "?", S_ALK: "?"}}
sets:
  usual: {{description: As above.}}
  quick: {{description: Twice as quick., values: {{k: {2 * RATE}}}}}
batch:
  start: {{S_UREA: 10, S_ALK: 5}}
  days: 1
"""
PLANT = f"""
format: 1
models: {{models/splitting.yaml: usual}}
temperature: 15
influent: {{Q: {FLOW}, S_UREA: {UREA}, S_NH: {AMMONIUM}, S_ALK: 5}}
units:
  tank: {{type: tank, volume: {VOLUME}, kla: 10}}
pipes: [influent -> tank -> effluent]
limits: {{S_NH: 18}}
"""


def write_chemostat(folder):
    (folder / "models").mkdir(parents=True)
    (folder / "models" / "splitting.yaml").write_text(MODEL)
    (folder / "plant.yaml").write_text(PLANT)
    (folder / "day.yaml").write_text("format: 1\nplant: plant.yaml\ndays: 1\ninterval: 1 h\n")
    return folder / "day.yaml"


def converted(volume=VOLUME, flow=FLOW, rate=RATE):
    return rate * volume / (flow + rate * volume)


def ammonium(urea=UREA, fed=AMMONIUM, **sizes):
    return fed + urea * converted(**sizes)


def wait_until(holds, seconds=120):
    end = time.monotonic() + seconds
    while not holds():
        assert time.monotonic() < end, "it never happened"
        time.sleep(0.05)
