"""The pixel loops, in Thumb and viper, and the data formats that they share with the planner."""
