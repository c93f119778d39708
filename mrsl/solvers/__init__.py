"""Pure searches. The clock and CBC reach them only through a `Host`."""
