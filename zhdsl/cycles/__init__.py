"""From averaged functions to counts, stability, series and numerical orbits."""
