"""Parameters from measurements, by least squares."""
