"""Sphinx settings. Build with ``sphinx-build -W docs docs/_build``."""

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective

import mda_tslasso
from mda_tslasso.cli.arguments import parser

project = "mda_tslasso"
author = "The mda_tslasso contributors"
copyright = f"2026, {author}"
version = release = mda_tslasso.__version__

extensions = ["sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx_gallery.gen_gallery", "mdanalysis_sphinx_theme"]
exclude_patterns = ["_build"]
autodoc_member_order = "bysource"
autodoc_typehints = "none"
napoleon_use_ivar = True
napoleon_use_rtype = False

html_theme = "mdanalysis_sphinx_theme"
html_theme_options = {"mda_official": False}
html_static_path = ["_static"]
html_css_files = ["manual.css"]

sphinx_gallery_conf = {
    "examples_dirs": "../examples",
    "gallery_dirs": "tutorials",
    "ignore_pattern": r"simulate_data\.py",
    "within_subsection_order": "FileNameSortKey",
    "capture_repr": (),
    "download_all_examples": False,
    "write_computation_times": False,
    "min_reported_time": 1000,
}


class CommandHelp(SphinxDirective):
    """The output of ``mda-tslasso --help``, so that the page cannot fall behind it."""

    def run(self) -> list[nodes.Node]:
        return [nodes.literal_block(text=parser().format_help(), language="text")]


def setup(app: Sphinx) -> None:
    app.add_directive("command-help", CommandHelp)
