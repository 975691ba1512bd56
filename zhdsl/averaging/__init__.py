"""From a differential system to its averaged functions."""
