"""The modes that an analysis asks for: the lowest, the critical ones, and their curves against speed or stiffness."""
