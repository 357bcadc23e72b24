"""Things to do with any display: test card, effects, finder, pictures, DDP. Each costs RAM only once imported."""
