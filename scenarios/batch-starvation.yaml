# Figure 4c of Manthos et al. 2023. The paper prints no biomass, so the size of the store rests on an assumed one.
format: 1
description: Starved cells get 250 mg N/L of ammonium at pH 8, store part of it within hours, and oxidise it later.
batch: starvation
days: 1
set: {tank.pH: 8}
