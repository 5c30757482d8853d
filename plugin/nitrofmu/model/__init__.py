"""Blocks, expressions, units of measure and Gujer matrices."""
