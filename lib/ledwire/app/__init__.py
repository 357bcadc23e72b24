"""Things to do with any display: the test card, effects, the finder, pictures and network receivers.

A module here costs RAM only once it is imported.
"""
