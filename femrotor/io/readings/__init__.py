"""Tables of what a user measured or got from another program: frequencies, series of meshes, and mode shapes."""
