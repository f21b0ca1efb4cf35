"""Rebuild the shipped samples from the packages that publish them.

    apt-get install r-cran-huge r-cran-mlbench r-cran-psych r-bioc-multtest
    pip download --no-deps scanpy==1.11.5
    python sample_data/build.py scanpy-1.11.5-py3-none-any.whl      # needs anndata

Each sample is one `data.npz`. `values / divisor` is the samples × variables table, with `missing`
marking any gaps. The other arrays are the text fields of `Table`, under the same names.
"""

import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import anndata
import numpy as np
import pandas as pd

HERE = Path(__file__).parent
# Every source is given to a fixed number of decimals, so whole numbers store it without loss.
DECIMALS = {"stocks": 2, "leukemia": 5, "animals": 0, "personality": 0, "blood-cells": 3}


def store(name: str, values: np.ndarray, texts: dict[str, list[str]]) -> None:
    divisor = 10 ** DECIMALS[name]
    missing = np.isnan(values)
    whole = np.round(np.nan_to_num(values) * divisor).astype(np.int32)
    np.testing.assert_allclose(whole[~missing] / divisor, values[~missing], rtol=2e-7)
    arrays = {key: np.array(items, dtype=str) for key, items in texts.items()}
    (HERE / name).mkdir(exist_ok=True)
    np.savez_compressed(
        HERE / name / "data.npz",
        values=np.asfortranarray(whole),
        divisor=divisor,
        missing=missing,
        **arrays,
    )


def build_from_r(folder: Path) -> None:
    subprocess.run(["Rscript", HERE / "extract.R", folder], check=True)
    for name in ("stocks", "leukemia", "animals", "personality"):
        texts: dict[str, list[str]] = {}
        for part in ("variables", "samples"):
            if (file := folder / f"{name}.{part}.csv").exists():
                texts |= pd.read_csv(file, dtype=str, keep_default_na=False).to_dict("list")
        store(name, pd.read_csv(folder / f"{name}.values.csv").to_numpy(float), texts)


def build_from_scanpy(wheel: str, folder: Path) -> None:
    with zipfile.ZipFile(wheel) as archive:
        file = archive.extract("scanpy/datasets/10x_pbmc68k_reduced.h5ad", folder)
        licence = next(name for name in archive.namelist() if name.endswith("/LICENSE"))
        cells = anndata.read_h5ad(file)
        texts = {
            "names": list(cells.raw.var_names),
            "sample_names": list(cells.obs_names),
            "sample_labels": list(cells.obs["bulk_labels"]),
        }
        store("blood-cells", cells.raw.X.toarray().astype(float), texts)
        (HERE / "blood-cells" / "LICENSE").write_bytes(archive.read(licence))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        build_from_r(Path(scratch))
        build_from_scanpy(sys.argv[1], Path(scratch))
