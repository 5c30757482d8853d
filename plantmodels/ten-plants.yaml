# The layout behind the ten rebuilt operating points of scenarios/ten-plants.csv, shown here at the sixth.
# It is no real plant. Published (Choubert et al., Water SA): one intermittently aerated tank, 10 °C, a DO of 3 while
# the air is on, and 85 % of the sludge in the tank. Every size, the cycles and the influent's strength are assumed.
# `nitrofmu validate ten-plants` sets the flow, COD, sludge age, aerated time and blanket for each point.
format: 1
description: A rebuilt operating point of the ten-plant paper, at 50 g N/(m3 d) and a sludge age of 32 d.

models: {asm1: plant}
temperature: 10 degC

influent: {Q: 4545 m3/d, COD: 522.5, TKN: 55, S_ALK: 7.9}

units:
  tank: {type: tank, volume: 5000 m3}
  clarifier: {type: ideal_clarifier, volume: 3000 m3, return_ratio: 1, blanket_fraction: 0.15}
  aeration: {type: aeration, drives: tank, cycles: 9 1/d, aerated_fraction: 0.73, setpoint: 3 g/m3, kla: 480 1/d}
  wastage: {type: sludge_age, drives: clarifier.waste_flow, target: 32 d}

pipes:
  - influent -> tank -> clarifier -> effluent
  - clarifier.underflow -> tank
  - clarifier.waste -> waste
