"""One data file per board: its chip and its HUB75 pins. `pins="name"` imports the file of that name."""
