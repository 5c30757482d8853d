"""Blocks printed as FMUs, Modelica and SSP."""
