"""Where config files lie."""

from importlib.resources import files
from pathlib import Path


def shipped_folder() -> Path:
    return Path(str(files("flada_pipeline.conf")))


def yaml_files(folder: Path) -> dict[str, Path]:
    """A folder's YAML files by name."""
    found = sorted(folder.iterdir()) if folder.is_dir() else []
    return {path.stem: path for path in found if path.suffix.lower() in (".yaml", ".yml")}
