"""Public cohorts, in the Glucose-ML project's harmonised copies."""

import io
import time
import warnings
import zipfile
from http.client import HTTPException
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
from sklearn.utils import Bunch

from .._reading import header_key
from .._utils import argument_error, capture_warnings, check_number, checksum
from ..io import read_cgm

# The address names a commit, so that the files keep the checksums below.
BASE_URL = (
    "https://raw.githubusercontent.com/Augmented-Health-Lab/Glucose-ML-Project/"
    "372876f2fee3eeb28adfdc4cbe47a119b4850c5a/3_Glucose-ML-collection"
)

_RETRY_DELAY = 1.0  # seconds between tries of a download
_DOWNLOAD_ERRORS = (OSError, HTTPException)


class _Source(NamedTuple):
    """A cohort's folder in the collection, the checksum of its zip, and the credit that is due."""

    folder: str
    sha256: str
    citation: str
    licence: str = "CC BY 4.0"


SOURCES = {
    "azt1d": _Source(
        "AZT1D",
        "77e1b4859b875c55b80bbbd0ccfd67f9f2173e409df7d234f20be5c3bf68c632",
        "Khamesian et al. (2025), doi:10.17632/gk9m674wcx.1",
    ),
    "brist1d": _Source(
        "Bris-T1D_Open",
        "70af636664ce19907b21a118aa63c28814ae798b5c82bd4c81b4539d6a783500",
        "James et al. (2025), doi:10.5523/bris.33z5jc8fa6tob21ptrugzqog08",
    ),
    "cgmacros_dexcom": _Source(
        "CGMacros_Dexcom",
        "74a014fd5b20fae6e18eb6067b1a90d742ee82733d88cbe5f7fa5762245ebd19",
        "Gutierrez-Osuna et al. (2025), doi:10.13026/3z8q-x658",
        "CC BY-NC-SA 4.0",
    ),
    "cgmacros_libre": _Source(
        "CGMacros_Libre",
        "9cf9b0cb9dff4c0e897c76f0fd0d6e05b9f7f682ae84a3d24c3f109ab9e35ac7",
        "Gutierrez-Osuna et al. (2025), doi:10.13026/3z8q-x658",
        "CC BY-NC-SA 4.0",
    ),
    "colas": _Source(
        "Colas_2019",
        "7c83749cd03b9251be8d975098f37d8211946209e9ed47bc501d1e41fc1c6ec3",
        "Colás et al. (2019), doi:10.1371/journal.pone.0225817",
    ),
    "hall": _Source(
        "Hall_2018",
        "f79711f5248e9d87d15f5456abfd553c8c86eeb7e1595f8c90a7d92bcca46ae7",
        "Hall et al. (2018), doi:10.1371/journal.pbio.2005143",
    ),
}


def fetch_cohort(
    name: str,
    *,
    data_home: Any = None,
    base_url: str = BASE_URL,
    download_if_missing: bool = True,
    n_retries: int = 2,
) -> Bunch:
    """Download a public cohort once, check it, and read it.

    **The two CGMacros cohorts are for non-commercial use only** (CC BY-NC-SA 4.0); the others are
    under CC BY 4.0. CGMacros' publisher interpolated its readings to one a minute, which
    :class:`~sklearn_cgm.ReadingCleaner` undoes.

    Parameters
    ----------
    name : {"azt1d", "brist1d", "colas", "hall", "cgmacros_dexcom", "cgmacros_libre"}
        The cohort; :doc:`/validation` describes them.
    data_home : path, optional
        Where downloads are kept; by default scikit-learn's data home.
    base_url : str, optional
        A mirror of the Glucose-ML collection.
    download_if_missing : bool, default=True
        If False, never use the network.
    n_retries : int, default=2
        Further tries after a failed download.

    Returns
    -------
    Bunch
        ``cohort``; ``labels``, each subject's diagnosis by the study's authors, and
        ``metadata``, both indexed by id in the cohort's order; ``citation`` and ``licence``; and
        ``warnings``, which reading the files would give.

    Examples
    --------
    >>> from sklearn_cgm.datasets import fetch_cohort
    >>> try:
    ...     hall = fetch_cohort("hall", data_home="data", download_if_missing=False)
    ... except OSError as error:
    ...     print(str(error).split(".")[0])
    Hall_2018 has not been downloaded whole
    """
    # Imported here, so that those who fetch nothing do not wait for it.
    from sklearn.datasets import get_data_home

    check_number("n_retries", n_retries, 0, whole=True)
    source = _find_source(name)
    path = Path(get_data_home(data_home), "sklearn_cgm", f"{source.folder}-from-Glucose-ML.zip")
    url = f"{base_url.rstrip('/')}/{source.folder}/{path.name}"
    remedy = f"Get {url} some other way, and save it as {path}"
    if not download_if_missing and not _is_downloaded(source, path):
        raise OSError(f"{source.folder} has not been downloaded whole. {remedy}")
    path.parent.mkdir(exist_ok=True)
    try:
        _download(url, path, source.sha256, n_retries)
    except _DOWNLOAD_ERRORS as error:
        raise OSError(f"{source.folder} could not be fetched ({error}). {remedy}") from None

    with capture_warnings() as messages:
        cohort = read_cgm(path)
    # The zip also holds the metadata, which is expected to give no readings.
    messages = [message for message in messages if not message.startswith("Files that gave no")]
    metadata = _read_metadata(source, path).loc[cohort.ids].rename_axis("id")
    return Bunch(
        cohort=cohort,
        labels=metadata["diabetes_type"],
        metadata=metadata,
        citation=f"{source.citation}; harmonised by the Glucose-ML project",
        licence=source.licence,
        warnings=messages,
    )


def _find_source(name: str) -> _Source:
    """Look a cohort up by our name for it or by its folder's, ignoring case and punctuation."""
    wanted = header_key(name)
    for our_name, source in SOURCES.items():
        if wanted in (header_key(our_name), header_key(source.folder)):
            return source
    raise argument_error("name", f"be one of {', '.join(map(repr, SOURCES))}", name)


def _is_downloaded(source: _Source, path: Path) -> bool:
    return path.exists() and checksum(path) == source.sha256


def _download(url: str, path: Path, sha256: str, n_retries: int) -> None:
    """Download `url` to `path`, unless a file with this checksum is there already."""
    from sklearn.datasets import fetch_file  # slow to import

    # scikit-learn's own retries cover neither a connection that drops nor a file cut short.
    for tries_left in range(n_retries, -1, -1):
        try:
            with warnings.catch_warnings():
                # A damaged copy is simply replaced.
                warnings.filterwarnings("ignore", "SHA256 checksum of existing")
                fetch_file(url, path.parent, path.name, sha256, n_retries=0)
            return
        except _DOWNLOAD_ERRORS:
            if not tries_left:
                raise
            time.sleep(_RETRY_DELAY)


def _read_metadata(source: _Source, path: Path) -> pd.DataFrame:
    """Return the zip's table of subjects, indexed by id."""
    with zipfile.ZipFile(path) as archive:
        content = io.BytesIO(archive.read(f"{source.folder}-metadata.csv"))
    # As text, an id such as "01" keeps its zero, and so matches the name of its file.
    return pd.read_csv(content, dtype={"person_id": str}).set_index("person_id")
