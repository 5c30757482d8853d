# The test of Liwarska-Bizukojc et al. 2012, with the set that is fitted to the course which their text reports.
format: 1
description: A nitrate uptake test, in which 44 mg N/L of nitrate goes by way of nitrite to gas within a day.
batch: denitrification
