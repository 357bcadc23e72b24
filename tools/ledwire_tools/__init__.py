"""The PC side of ledwire: simulator, chip models and the `ledwire` command."""
