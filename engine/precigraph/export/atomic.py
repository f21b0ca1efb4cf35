"""Writing files so that each is either complete or as it was before."""

import os
import secrets
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from precigraph.errors import InputError


def write_files(contents: Mapping[Path, bytes]) -> None:
    """Write every file beside its destination first, and only then move them all into place."""
    drafts = {file: file.parent / f".{secrets.token_hex(8)}.part" for file in contents}
    try:
        for file, draft in drafts.items():
            with draft.open("xb") as stream:
                stream.write(contents[file])
                stream.flush()
                os.fsync(stream.fileno())
        for file, draft in drafts.items():
            draft.replace(file)
    except OSError as error:
        raise InputError(
            f"{file} cannot be written: {error.strerror}. Choose a file in a folder that exists, "
            "has room and may be written to."
        ) from None
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()
