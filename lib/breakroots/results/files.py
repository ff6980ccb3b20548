"""Writing files so that a reader finds the old content or the new, never a part of either."""

from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from uuid import uuid4


def write_whole(path: Path, content: str | bytes) -> None:
    write_together({path: content})


def write_together(files: Mapping[Path, str | bytes]) -> None:
    """Replace all the files, in their order, or none. An OSError names the one that failed."""
    with ExitStack() as cleanup, ExitStack() as undo:

        def spare_name(path: Path) -> Path:
            spare = path.with_name(f".{uuid4().hex}.part")
            cleanup.callback(spare.unlink, missing_ok=True)
            return spare

        drafts = {}
        for path, content in files.items():
            with _naming(path):
                path.parent.mkdir(parents=True, exist_ok=True)
                drafts[path] = spare_name(path)
                drafts[path].write_bytes(content.encode() if isinstance(content, str) else content)
        # A move can fail too, as when a spreadsheet has a table open. So the old files stay until the last.
        for number, (path, draft) in enumerate(drafts.items(), 1):
            with _naming(path):
                if number < len(drafts) and path.is_file():
                    undo.callback(path.replace(spare_name(path)).replace, path)
                draft.replace(path)
                if number < len(drafts):
                    undo.callback(path.unlink)
        undo.pop_all()


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:  # which names a draft, or no file at all
        raise OSError(error.errno, error.strerror, str(path)) from None
