"""`ledwire sim --live`: a server for the page, and a process of its own for each run of the script."""
