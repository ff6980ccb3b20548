"""Sphinx's settings for the book."""

import sys
from importlib import metadata
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[2]))  # for our own extensions

project = "breakroots"
release = metadata.version(project)
author = "the breakroots developers"
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.autosummary", "sphinx.ext.napoleon"]
extensions += ["tools.book.formulas", "tools.book.links", "tools.book.search"]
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
templates_path = ["templates"]
html_css_files = ["book.css"]
html_js_files = ["fit.js", "figures.js", "download.js", "search.js"]
html_show_copyright = False
html_sourcelink_suffix = ""
html_context = {"default_mode": "light"}  # the figures are drawn on white
html_theme_options = {
    "navbar_persistent": [],
    "use_download_button": True,
    "home_page_in_toc": True,
    "use_fullscreen_button": False,
    "back_to_top_button": False,  # it covers a line of text
}
