"""The effects of solving: the clock, interruption and the CBC child process."""
