"""The paragraph for a paper's methods. It says what this run really did."""

from .._text import count, joined, percent
from ..records.record import Record
from ..records.settings import is_lasso_alone

_REFERENCES = (
    "[1] H. Zhang, S. Koelle and M. Meilă, “Dictionary-based Manifold Learning”, arXiv:2302.00263 (2023).",
    "[2] N. Michaud-Agrawal, E. J. Denning, T. B. Woolf and O. Beckstein, “MDAnalysis: A Toolkit for the Analysis of "
    "Molecular Dynamics Simulations”, J. Comput. Chem. 32, 2319 (2011).",
    "[3] R. J. Gowers et al., “MDAnalysis: A Python Package for the Rapid Analysis of Molecular Dynamics Simulations”, "
    "Proc. 15th Python in Science Conference, 98 (2016).",
)


def methods_text(record: Record) -> str:
    """Write one paragraph, and then the references, with a blank line before each."""
    sentences = [_on_data(record), _on_shape(record), _on_lasso(record), _on_search(record), _on_answer(record)]
    return "\n\n".join([" ".join(filter(None, sentences)), *_REFERENCES])


def _on_data(record: Record) -> str:
    data = count(len(record.frames) // record.n_copies, "frame")
    data += f" ({record.frames.min():,} to {record.frames.max():,})"
    if record.n_copies > 1:
        data += f" of {record.n_copies:,} pooled copies of the molecule"
    if record.weights is not None:
        data += ", each with its statistical weight,"
    text = f"We analysed {data} with mda_tslasso {record.settings['version']}, a plugin for MDAnalysis [2, 3]."
    if len(record.fit_rows) < len(record.frames):
        text += f" The coordinates were chosen on {len(record.fit_rows):,} structures spread over the run."
    return text


def _on_shape(record: Record) -> str:
    text = f"The shape of a frame was described by {record.description}"
    if record.procedure:
        return f"{text}, reduced by SVD to {count(record.procedure['n_components'], 'component')}."
    return f"{text}."


def _on_lasso(record: Record) -> str:
    sizes, settings = record.procedure, record.settings
    if not record.supports:
        return ""
    if not sizes:
        return f"TSLasso [1] was run with a kernel bandwidth of {record.bandwidth:.3g}."
    kernel = settings["kernel"] if settings["kernel"] == "constant" else settings["kernel"].capitalize()
    text = (
        f"TSLasso [1] was run on a dictionary of {count(sizes['n_candidates'], 'function')}, in "
        f"{count(settings['n_replicates'], 'subsample')} of {count(sizes['n_samples'], 'frame')} each "
        f"({sizes['n_pooled']:,} distinct frames in all, random seed {settings['random_state']}). "
        f"Tangent spaces of dimension {sizes['tangent_dimension']} were estimated by local PCA, "
        f"with the {kernel} kernel and a bandwidth of {record.bandwidth:.3g}"
    )
    if settings["regularization"] is not None:
        return f"{text}. The penalty was fixed at {settings['regularization']:g}."
    is_validated = not is_lasso_alone(settings) and settings["bandwidth"] == "auto" and settings["radius"] is None
    return f"{text}, which was chosen by cross-validation." if is_validated else f"{text}."


def _on_search(record: Record) -> str:
    is_given = record.settings["dimension"] != "auto"
    if is_lasso_alone(record.settings):
        return (
            ""
            if is_given or not record.supports
            else "The dimension was chosen by the variance predicted on held-out frames."
        )
    if not record.procedure:
        return ""
    chosen = "description" if is_given else "description and the dimension"
    text = f"Unlike in [1], the {chosen} came from a greedy search, scored by nearest-neighbour prediction."
    if record.scheme.leads_with_parts:
        text += " Coordinates of whole parts were penalised a little less than distances between two atoms."
    if not is_given and len(record.best_attempt) < record.procedure["tangent_dimension"]:
        text += " Functions that added little, or that few subsamples voted for, were dropped."
    return text


def _on_answer(record: Record) -> str:
    if not record.selected:
        return f"No coordinates were selected. {record.reason}"
    labels: dict[str, list[str]] = {"lasso": [], "search": []}
    for coordinate, chooser in zip(record.selected, record.chosen_by, strict=True):
        labels[chooser].append(coordinate.label)
    sentences = []
    if labels["lasso"]:
        sentences.append(f"TSLasso selected {joined(labels['lasso'], record.dimension)}.")
    if labels["search"]:
        sentences.append(f"A greedy search, and not TSLasso, selected {joined(labels['search'], record.dimension)}.")
    subject = "This coordinate predicts" if record.dimension == 1 else "These coordinates predict"
    sentences.append(f"{subject} {percent(record.explained)} of the variance of the shape on held-out frames.")
    return " ".join(sentences)
