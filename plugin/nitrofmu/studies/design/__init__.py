"""Steady-state design of nitrification in closed form, by the design notes and by the ten-plant paper."""
