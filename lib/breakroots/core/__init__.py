"""Arrays in, arrays out: each statistic on a batch with one series a row, and what it is built from."""
