# A plant of the size of Tilburg's (the Netherlands). It is not calibrated, and its results are not that plant's.
# Published with its influent (QSD-Group/QSDedu): the five volumes, and the recycle, return and waste flows.
# Assumed: all else, as marked.
format: 1
description: A full-scale plant of Tilburg's size, with an anoxic, a facultative and three aerated tanks.

models: {asm1: plant}  # assumed; with BSM1's own set, ammonium would go negative in a storm
temperature: 15 degC  # assumed

# Rebuilt: the rounded, flow-weighted means of the published 86 days of influent.
influent:
  Q: 56700 m3/d
  S_I: 66
  S_S: 198
  X_I: 20.4
  X_S: 102
  X_BH: 13.6
  S_NH: 39.1
  S_ND: 8.4
  X_ND: 12.6
  S_ALK: 7  # assumed, as in BSM1: the table's 30 is labelled mg/L, but not of what

units:
  anoxic: {type: tank, volume: 10920 m3}
  facultative: {type: tank, volume: 10100 m3}  # assumed: not aerated
  aerated1: {type: tank, volume: 11179 m3}
  aerated2: {type: tank, volume: 11179 m3}
  aerated3: {type: tank, volume: 11179 m3}
  recycle: {type: splitter, flow: 9800 m3/h}
  clarifier:
    type: ideal_clarifier
    volume: 40000 m3  # assumed: 10,000 m2 at 4 m, which takes the highest flow at under 2 m/h
    return_flow: 1600 m3/h
    waste_flow: 30.5 m3/h
  # Assumed: the set-points, and the most that the blowers give.
  air1: {type: aeration, drives: aerated1, setpoint: 2 g/m3, kla: 300 1/d}
  air2: {type: aeration, drives: aerated2, setpoint: 2 g/m3, kla: 300 1/d}
  air3: {type: aeration, drives: aerated3, setpoint: 1 g/m3, kla: 300 1/d}

# Assumed: the order of the tanks, and where the recycle enters.
pipes:
  - influent -> anoxic -> facultative -> aerated1 -> aerated2 -> aerated3 -> recycle -> clarifier -> effluent
  - recycle.side -> anoxic
  - clarifier.underflow -> anoxic
  - clarifier.waste -> waste
