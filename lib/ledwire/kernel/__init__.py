"""The pixel loops, in Thumb and viper, and the data formats that they share with the planner.

A kernel's *job* is an array of its parameters.
"""
