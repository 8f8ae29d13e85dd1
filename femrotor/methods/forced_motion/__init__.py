"""The response to loads that turn or change with time."""
