"""The parts of the benchmark, each of which can run alone."""
