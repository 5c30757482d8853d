# The spill's size and timing are assumed: about 0.9 t of nitrogen, nearly a day's ordinary load, in two hours.
format: 1
description: Two tonnes of urea reach the municipal plant on day 1, and leave it as days of high ammonium.
plant: intermittent
days: 6
events:
  - at: 32 h
    lasting: 2 h
    description: Urea is spilt into the sewer.
    set: {influent.S_UREA: 550 g/m3}
