"""How the mesh of an analysis is chosen and checked, and what a series of meshes tells."""
