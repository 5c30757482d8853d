"""The integrator that every form of a block shares."""
