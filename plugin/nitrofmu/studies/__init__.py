"""Validation, design, laboratory tests, fitting and sweeps."""
