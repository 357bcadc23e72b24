"""Joins the modules that one chip needs into one readable file.

It edits the source text, so that comments stay: `trim` fits each module to the target, `link` puts them in one
namespace, and `bundle` adds the header and the boards.
"""
