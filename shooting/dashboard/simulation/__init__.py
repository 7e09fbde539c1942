"""The Simulation page: stored and live studies."""
