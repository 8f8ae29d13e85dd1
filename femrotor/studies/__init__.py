"""Design studies: one analysis over many cases, on any number of processes, safe against a crash."""
