"""The models that come with the package."""

from __future__ import annotations

from pathlib import Path

from topevent.errors import InputError, Place, did_you_mean
from topevent.files.output import StrPath, write_whole
from topevent.formats.loading import load
from topevent.model.traversal import input_files
from topevent.quantities.source_location import require_name


def _bundled() -> dict[str, Path]:
    package = Path(__file__).resolve().parent.parent
    # A wheel carries them inside the package; a checkout keeps them at its top.
    folder = package / "bundled" if (package / "bundled").is_dir() else package.parent.parent / "models"
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}


def examples() -> dict[str, str]:
    """List the models that come with the package.

    Returns
    -------
    dict of str to str
        The title of each model, by the name that `example` takes.

    Examples
    --------
    >>> import topevent as te
    >>> te.examples()["pressure_tank"]
    'Pressure tank'
    """
    return {name: load(path).title for name, path in _bundled().items()}


def example(name: str, folder: StrPath = ".") -> list[Path]:
    """Copy a bundled model and its data into a folder.

    Nothing is overwritten: a file that is there already must be the same, or no file is copied.

    Parameters
    ----------
    name : str
        One of the names that `examples` lists.
    folder : str or os.PathLike, default "."
        Where the copies go. It is made if it does not exist.

    Returns
    -------
    list of pathlib.Path
        The copies: the model file first, then its data files.

    Examples
    --------
    >>> import topevent as te
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     paths = te.example("pressure_tank", folder)
    ...     print([path.name for path in paths])
    ...     print(f"{te.quantify(te.load(paths[0])).probability:.2e}")
    ['pressure_tank.yaml', 'life_table_1050.csv']
    7.53e-06
    """
    bundled = _bundled()
    name = require_name(name).removesuffix(".yaml")
    if name not in bundled:
        hint = did_you_mean(name, bundled) or f" The examples are {', '.join(bundled)}."
        raise InputError(f"there is no example '{name}'.{hint}")
    copies = {Path(folder, Path(file.path).name): file.content for file in input_files(load(bundled[name]))}
    try:
        for target, content in copies.items():
            is_same = target.is_file() and target.read_bytes() == content
            if target.is_symlink() or (target.exists() and not is_same):
                message = "this file exists already, and is left as it is. Choose another folder with -o."
                raise InputError(message, Place(str(target)))
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot use this folder: {error.strerror}.", Place(str(folder))) from None
    for target, content in copies.items():
        if not target.exists():
            write_whole(target, content)
    return list(copies)
