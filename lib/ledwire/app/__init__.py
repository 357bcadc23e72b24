"""Things to do with any display: test card, effects, finder, pictures, network. Each costs RAM once imported."""
