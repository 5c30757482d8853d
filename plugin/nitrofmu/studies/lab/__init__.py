"""Laboratory tests. `oxygen`, `nitrate_uptake` and `nitrification` hold formulas; `*_analysis` apply them to files."""
