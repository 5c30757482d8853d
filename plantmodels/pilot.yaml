# The pilot plant of the ten-plant paper (Choubert et al., Water SA), shown here in the middle of its second series.
# Published: both volumes, 9 cycles a day, 10 °C, COD/TKN = 6.5 and the sludge age. The rest is assumed.
# `nitrofmu validate ten-plants` runs it at each point of scenarios/pilot-series.csv.
format: 1
description: The ten-plant paper's 115 L pilot plant, at 85 g N/(m3 d) and a sludge age of 20 d.

models: {asm1: plant}
temperature: 10 degC

influent: {Q: 122 L/d, COD: 520, TKN: 80, S_ALK: 11.4}

units:
  tank: {type: tank, volume: 115 L}
  clarifier: {type: ideal_clarifier, volume: 45 L, height: 0.6 m, return_ratio: 1, blanket_fraction: 0.23}
  aeration: {type: aeration, drives: tank, cycles: 9 1/d, aerated_fraction: 0.81, setpoint: 3 g/m3, kla: 480 1/d}
  wastage: {type: sludge_age, drives: clarifier.waste_flow, target: 20 d}

pipes:
  - influent -> tank -> clarifier -> effluent
  - clarifier.underflow -> tank
  - clarifier.waste -> waste
