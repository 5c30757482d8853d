format: 1
description: A winter week at a municipal plant with intermittent aeration, on five linked kinetic models.
plant: intermittent
days: 7
start: cyclic
