"""What a test returns, and how it is shown: text, HTML, LaTeX and plots."""
