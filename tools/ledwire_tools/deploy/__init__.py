"""Gets ledwire onto a board: over the REPL, in a UF2, or through mip."""
