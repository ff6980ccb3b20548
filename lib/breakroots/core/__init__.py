"""Arrays in, arrays out: each statistic's kernel, on a batch with one series a row."""
