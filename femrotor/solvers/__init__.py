"""Matrices in, numbers out: factorisation, eigenvalues, reduced bases and tracking. Knows no rotor."""
