# Figure 2a of Manthos et al. 2023. The paper prints no biomass, so the time scale rests on an assumed one.
format: 1
description: A mixed culture oxidises 100 mg N/L of ammonium in two steps, at pH 7.8.
batch: nitrification
days: 12 h
