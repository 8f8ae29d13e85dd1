"""The continuous solution, and Myklestad's method. It has no code in common with the finite elements' numerics."""
