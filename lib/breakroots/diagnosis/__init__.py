"""What is my series? The four stories, their evidence, and the tests beside them."""
