"""Sphinx's settings for the book."""

from importlib import metadata

project = "breakroots"
release = metadata.version(project)
author = "the breakroots developers"
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.autosummary", "sphinx.ext.napoleon"]
include_patterns = ["*.md", "docs/*.md", "data/README.md", "notebooks/**", "reference/**"]

myst_enable_extensions = ["amsmath", "dollarmath"]
myst_dmath_double_inline = True
myst_heading_anchors = 4
nb_execution_mode = "off"
nb_render_markdown_format = "myst"  # or formulas in computed sentences stay raw
mathjax_path = "mathjax.js"

default_role = "code"
autodoc_typehints = "none"
autodoc_member_order = "bysource"
autodoc_default_options = {"members": True, "inherited-members": True, "special-members": "__call__"}
autosummary_generate = False
napoleon_google_docstring = False
napoleon_use_rtype = False
napoleon_custom_sections = [("Attributes", "params_style")]

html_theme = "sphinx_book_theme"
html_title = project
html_static_path = ["static"]
html_css_files = ["book.css"]
html_show_copyright = False
html_show_search_summary = False  # excerpts are fetched, which a page opened from disk may not do
html_sourcelink_suffix = ""
html_context = {"default_mode": "light"}  # the figures are drawn on white
html_theme_options = {
    "navbar_persistent": [],
    "use_download_button": True,
    "home_page_in_toc": True,
    "use_fullscreen_button": False,
}
