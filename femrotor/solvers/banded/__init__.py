"""Damped rotors on meshes so short that a banded factorisation at each point is quicker than growing a basis."""
