"""Flowsheets, their fused equations and their starting states."""
