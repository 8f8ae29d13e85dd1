"""Convergence studies: what is followed from mesh to mesh, in our own meshes or in a user's table, and how it ends."""
