"""Speed and memory, measured against the project's targets. Each module has `measure() -> list[Figure]`."""
