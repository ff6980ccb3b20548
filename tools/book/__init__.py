"""The book: lessons, audits, manual and reference as one site that needs no network.

python -m tools.book [FOLDER]   writes FOLDER/book, with the notebooks as `breakroots run` left them there
"""
