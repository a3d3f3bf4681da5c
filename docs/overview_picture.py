"""Draw the picture at the top of the README: ``python docs/overview_picture.py``."""

import warnings
from pathlib import Path

import matplotlib.pyplot as plt
import MDAnalysis as mda
from MDAnalysisTests.datafiles import DCD, PSF

from mda_tslasso import TSLassoAnalysis, datasets

warnings.simplefilter("ignore")
kinase = TSLassoAnalysis(mda.Universe(PSF, DCD)).run().results
peptide = TSLassoAnalysis(datasets.enkephalin()).run().results

figure, (top, bottom) = plt.subplots(2, 2, figsize=(10, 6.2), width_ratios=[1, 1.15], layout="constrained")
kinase.plot_parts(top[0])
kinase.plot_findings(top[1], findings=[0])
peptide.plot_bonds(bottom[0])
peptide.plot_findings(bottom[1], findings=[0, 2])
figure.savefig(Path(__file__).parent / "_static" / "overview.png", dpi=100)
