"""The Jupyter kernel that notebooks are executed in."""

import os
import sys
from typing import Any

from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from traitlets.config import Config

LONGEST_SOCKET_FOLDER = 80  # bytes: a socket's whole path may have 103 on macOS and 107 on Linux
# Without these a kernel reports being interrupted at shutdown, and the tasks that it then leaves pending.
QUIET = [
    "--log-level=CRITICAL",
    "--IPKernelApp.exec_lines=__import__('logging').getLogger('asyncio').disabled = True",
]


def connection(folder: str) -> Config:
    """Sockets as files in a private folder where they can be, since other runs may pick the same ports."""
    if sys.platform == "win32" or len(os.fsencode(folder)) > LONGEST_SOCKET_FOLDER:
        return Config()
    return Config(KernelManager={"transport": "ipc", "ip": f"{folder}/kernel"})


class OwnKernel(AsyncKernelManager):
    """With no folders to search, "python3" is the running Python, whatever kernels are registered."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options, kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
