"""One module a test: check the input, call the kernel, attach inference, return a result."""
