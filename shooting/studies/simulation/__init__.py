"""Setting up, running and saving a simulation study."""
