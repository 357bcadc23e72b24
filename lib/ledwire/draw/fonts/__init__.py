"""The built-in fonts. Each takes RAM only once it is used."""
