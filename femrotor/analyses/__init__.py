"""One question a file, each with its frozen result."""
