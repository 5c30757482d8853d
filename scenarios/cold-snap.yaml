# The temperatures and the meltwater are assumed. The meltwater dilutes the sewage, and leaves its loads as they were.
format: 1
description: Meltwater cools the municipal plant from 12 to 6 °C for four days, and ammonium breaks through.
plant: intermittent
temperature: 12 degC
days: 8
events:
  - at: 1 d
    until: 5 d
    description: Meltwater adds a quarter to the flow, and the water cools to 6 °C.
    set: {temperature: 6 degC, influent.flow_factor: 1.25, influent.strength: 0.8}
