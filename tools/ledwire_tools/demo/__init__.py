"""`ledwire demo`: its picture, its animation and the run that shows them."""
