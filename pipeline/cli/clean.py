"""`flada clean`."""

import shutil

from ..store.blocks import STORE
from ..store.locks import cleaning
from ..store.unused import size_bytes, unused_paths
from . import parser_for


def main(words: list[str]) -> None:
    parser = parser_for("clean")
    parser.add_argument("-n", "--dry-run", action="store_true", help="only show the sizes")
    args = parser.parse_args(words)
    if not STORE.is_dir():
        print(f"There is no {STORE} in this folder.")
        return
    with cleaning():
        _clean(is_dry_run=args.dry_run)


def _clean(*, is_dry_run: bool) -> None:
    unused = unused_paths()
    total_mb, unused_mb = size_bytes(STORE) / 1e6, sum(map(size_bytes, unused)) / 1e6
    print(f"{STORE} holds {total_mb:,.2f} MB, of which no result folder uses {unused_mb:,.2f} MB.")
    if unused and not is_dry_run:
        for path in unused:
            shutil.rmtree(path) if path.is_dir() else path.unlink()
        print("That is now removed.")
