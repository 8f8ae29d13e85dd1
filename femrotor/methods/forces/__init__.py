"""The forces that the parts carry, at rest and in motion."""
