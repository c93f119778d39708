"""Pure functions that measure and judge a plan."""
