# For the benchmark's weather, give one of its influent files with --influent.
format: 1
description: BSM1 in open loop, from its steady state on the constant influent.
plant: bsm1
days: 14
start: steady
start_influent: plant
