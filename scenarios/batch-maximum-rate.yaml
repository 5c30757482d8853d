# The test of Choubert et al. (Water SA): ammonium over 15 mg N/L, DO over 4 mg/L, nitrate every 10 minutes for an hour.
# The sludge is rebuilt, as the paper prints none. Its Eq. 5 gives 43 g COD/m3 of nitrifiers at a load of 50 g N/(m3 d)
# and a sludge age of 20 d; its Eq. 1 then gives 3.4 mg N/(L h). The other solids are assumed.
format: 1
description: The ten-plant paper's test at 10 °C, in which the slope of nitrate is a sludge's maximum nitrification rate.
batch: asm1
temperature: 10 degC
days: 1 h
interval: 10 min
set:
  asm1.set: plant
  tank.S_O_sat: 11.29
  tank.kla: 20 1/h
  start: {X_BA: 43, X_BH: 1500, X_I: 2000, X_P: 1200, X_S: 25, X_ND: 2, S_S: 1, S_ND: 1, S_NH: 25, S_O: 10}
