# The components that all models share, in the order in which results list them.
#
# cod, nitrogen, charge, tss and bod5 are contents per unit of the component; a model may give its own.
# The COD of nitrite, nitrate and N2 is rounded as in ASM1, which closes every published matrix exactly.
# Names that start with X are particulate, and carry 0.75 g of suspended solids per g COD, as in BSM1.
# bod5 is the biodegradable COD: BSM1 takes a quarter of it as the effluent's BOD5.
format: 1
components:
  S_I: {unit: g COD/m3, description: Soluble inert organic matter, cod: 1}
  S_S: {unit: g COD/m3, description: Readily biodegradable substrate, cod: 1, bod5: 1}
  X_I: {unit: g COD/m3, description: Particulate inert organic matter, cod: 1, nitrogen: 0.06}
  X_S: {unit: g COD/m3, description: Slowly biodegradable substrate, cod: 1, bod5: 1}
  X_BH: {unit: g COD/m3, description: Heterotrophic biomass, cod: 1, nitrogen: 0.08, bod5: 0.92}
  X_BA: {unit: g COD/m3, description: Autotrophic biomass, cod: 1, nitrogen: 0.08, bod5: 0.92, nitrifier: true}
  X_P: {unit: g COD/m3, description: Inert products of decay, cod: 1, nitrogen: 0.06}
  S_O: {unit: g O2/m3, description: Dissolved oxygen, cod: -1}
  S_NO3: {unit: g N/m3, description: Nitrate, cod: -4.57, nitrogen: 1, charge: -1/14}
  S_NH: {unit: g N/m3, description: Ammonium and ammonia, nitrogen: 1, charge: 1/14}
  S_ND: {unit: g N/m3, description: Soluble biodegradable organic nitrogen, nitrogen: 1}
  X_ND: {unit: g N/m3, description: Particulate biodegradable organic nitrogen, nitrogen: 1}
  S_ALK: {unit: mol/m3, description: Alkalinity, charge: -1}
  S_NO2: {unit: g N/m3, description: Nitrite, cod: -3.43, nitrogen: 1, charge: -1/14}
  S_N2: {unit: g N/m3, description: Nitrogen gas from denitrification, cod: -1.71, nitrogen: 1}
  S_UREA: {unit: g N/m3, description: Urea, nitrogen: 1}
  X_AOB: {unit: g COD/m3, description: Ammonia oxidisers, cod: 1, nitrogen: 0.08, bod5: 0.92, nitrifier: true}
  X_NOB: {unit: g COD/m3, description: Nitrite oxidisers, cod: 1, nitrogen: 0.08, bod5: 0.92, nitrifier: true}
  X_NST: {unit: g N/m3, description: Ammonium stored inside ammonia oxidisers, nitrogen: 1, charge: 1/14}
  X_B: {unit: g COD/m3, description: Lumped biomass, cod: 1, nitrogen: 0.036, bod5: 0.8}
  CO2: {unit: mol/m3, description: Dissolved carbon dioxide}
  HCO3: {unit: mol/m3, description: Bicarbonate, charge: -1}
  Hp: {unit: mol/m3, description: Protons released (base dosed less acid dosed), charge: 1, signed: true}
