"""Many cases of one scenario: grids, Monte Carlo and sensitivity analysis, on local cores or on Dask."""
