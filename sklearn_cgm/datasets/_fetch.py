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

from .._reading import key
from .._utils import argument_error, capture_warnings, check_number, checksum
from ..io import read_cgm

BASE_URL = (
    "https://raw.githubusercontent.com/Augmented-Health-Lab/Glucose-ML-Project/"
    "372876f2fee3eeb28adfdc4cbe47a119b4850c5a/3_Glucose-ML-collection"
)


_PAUSE = 1.0  # seconds between tries


class _Source(NamedTuple):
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
    from sklearn.datasets import fetch_file, get_data_home

    check_number("n_retries", n_retries, 0, whole=True)
    known = {key(n): source for own, source in SOURCES.items() for n in (own, source.folder)}
    if (source := known.get(key(name))) is None:
        raise argument_error("name", f"be one of {', '.join(map(repr, SOURCES))}", name)
    path = Path(get_data_home(data_home), "sklearn_cgm", f"{source.folder}-from-Glucose-ML.zip")
    url = f"{base_url.rstrip('/')}/{source.folder}/{path.name}"
    remedy = f"Get {url} some other way, and save it as {path}"
    if not download_if_missing and not (path.exists() and checksum(path) == source.sha256):
        raise OSError(f"{source.folder} has not been downloaded whole. {remedy}")
    path.parent.mkdir(exist_ok=True)
    for tries_left in range(n_retries, -1, -1):
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "SHA256 checksum of existing")
                # Its own retries leave out a connection that drops, and a file cut short.
                fetch_file(url, path.parent, path.name, source.sha256, n_retries=0)
            break
        except (OSError, HTTPException) as error:
            if not tries_left:
                raise OSError(f"{source.folder} could not be fetched ({error}). {remedy}") from None
            time.sleep(_PAUSE)
    with capture_warnings() as told:
        cohort = read_cgm(path)
    with zipfile.ZipFile(path) as archive:
        table = io.BytesIO(archive.read(f"{source.folder}-metadata.csv"))
    metadata = pd.read_csv(table, dtype={"person_id": str}).set_index("person_id")
    metadata = metadata.loc[cohort.ids].rename_axis("id")
    return Bunch(
        cohort=cohort,
        labels=metadata["diabetes_type"],
        metadata=metadata,
        citation=f"{source.citation}; harmonised by the Glucose-ML project",
        licence=source.licence,
        warnings=[message for message in told if not message.startswith("Files that gave no")],
    )
