"""The FMPy engines, results and balances."""
