"""Finds and counts the roots of a network's determinant, at one speed and through a range of speeds."""
