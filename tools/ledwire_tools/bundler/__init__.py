"""Joins the modules that one chip needs into one readable file.

It edits the source text, so that comments stay: `trim` fits each module to the target, `join` puts them in one
file, `plans` stands in for the planner, `extras` lists what a strip can do without, and `bundle` adds the header.
"""
