# For the benchmark's weather, give one of its influent files with --influent.
format: 1
description: BSM1 with its two default control loops, from their steady state on the constant influent.
based_on: bsm1
plant: bsm1-closed-loop
