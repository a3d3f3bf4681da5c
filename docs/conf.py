"""Sphinx settings. Build with ``sphinx-build -W docs docs/_build``."""

import warnings
from pathlib import Path

import MDAnalysis
from docutils import nodes
from docutils.utils.math.latex2mathml import tex2mathml
from MDAnalysisTests.datafiles import DCD, PSF
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective
from sphinx.writers.html5 import HTML5Translator

import mda_tslasso
from mda_tslasso.cli.arguments import parser

project = "mda_tslasso"
author = "The mda_tslasso contributors"
copyright = f"2026, {author}"
version = release = mda_tslasso.__version__

extensions = [
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "matplotlib.sphinxext.plot_directive",
    "sphinx_gallery.gen_gallery",
    "mdanalysis_sphinx_theme",
]
exclude_patterns = ["_build"]
autodoc_member_order = "bysource"
autodoc_typehints = "none"
napoleon_use_ivar = True
napoleon_use_rtype = False
plot_formats = ["png"]
plot_html_show_formats = plot_html_show_source_link = False

html_theme = "mdanalysis_sphinx_theme"
html_theme_options = {"mda_official": False}
html_static_path = ["_static"]
html_css_files = ["manual.css"]
html_math_renderer = "mathml"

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


def write_mathml(translator: HTML5Translator, node: nodes.Element) -> None:
    """Browsers draw MathML themselves, so formulas need no script from the network."""
    translator.body.append(tex2mathml(node.astext(), isinstance(node, nodes.math_block)))
    raise nodes.SkipNode


def write_sample_report(app: Sphinx, error: Exception | None) -> None:
    if error is None and app.builder.format == "html":
        with warnings.catch_warnings(action="ignore"):  # the report has the cautions
            analysis = mda_tslasso.TSLassoAnalysis(MDAnalysis.Universe(PSF, DCD))
            analysis.run().results.to_html(Path(app.outdir, "sample-report.html"))


def setup(app: Sphinx) -> None:
    app.connect("build-finished", write_sample_report)
    app.add_html_math_renderer("mathml", (write_mathml, None), (write_mathml, None))
    app.add_directive("command-help", CommandHelp)
