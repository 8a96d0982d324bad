"""Where the files that ship with the package are."""

from pathlib import Path


def shipped(folder: str) -> Path:
    """Return the package's `config`, `launch` or `msg` folder."""
    return share() / folder


def share() -> Path:
    """Return the folder that holds `package.xml` and the shipped folders."""
    package = Path(__file__).resolve().parent
    candidates = (
        package / "share",  # a wheel
        package.parent,  # a checkout, or an install that links to one
        *(prefix / "share" / "crane_twin" for prefix in package.parents),  # a colcon install
    )
    for folder in candidates:
        if (folder / "package.xml").is_file():
            return folder
    raise FileNotFoundError(f"{package} was installed without its package.xml and data files")
