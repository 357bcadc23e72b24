"""Code for a display's settings: brightness, gain and registers. It loads when a program first uses one."""
