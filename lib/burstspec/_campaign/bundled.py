"""Where the workbook's notebooks, data and pages are, and copying them out."""

import shutil
from pathlib import Path


def home() -> Path:
    """The notebooks in the installed package, or else those of the checkout."""
    package = Path(__file__).parents[1]
    installed = package / "_bundled" / "notebooks"
    return installed if installed.is_dir() else package.parents[1] / "notebooks"


def copy_workbook(target: Path) -> None:
    """Copy the notebooks, and the data and pages that they use, into a new or empty folder."""
    if target.exists() and (target.is_file() or any(target.iterdir())):
        raise ValueError(f"{target} is not empty. Name a new folder, so that nothing is lost.")
    for name in ("notebooks", "data", "docs"):
        litter = shutil.ignore_patterns(".*", "__pycache__")
        shutil.copytree(
            home().parent / name, target / name, ignore=litter, copy_function=shutil.copyfile
        )
