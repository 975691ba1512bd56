"""Polynomials, real solving, classification and mixed volumes. Knows nothing of differential equations."""
