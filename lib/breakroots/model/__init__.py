"""The family of models, its prior, the posterior, and the questions put to it."""
