"""The Jupyter kernel that notebooks are executed in."""

import os
import sys
from typing import Any

from jupyter_client.asynchronous import AsyncKernelClient
from jupyter_client.channels import AsyncZMQSocketChannel
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from traitlets.config import Config

LONGEST_SOCKET_FOLDER = 80  # bytes: a socket's whole path may have 103 on macOS and 107 on Linux


def connection(folder: str) -> Config:
    """Sockets as files in a private folder where they can be, since other runs may pick the same ports."""
    if sys.platform == "win32" or len(os.fsencode(folder)) > LONGEST_SOCKET_FOLDER:
        return Config()
    return Config(KernelManager={"transport": "ipc", "ip": f"{folder}/kernel"})


class OwnKernel(AsyncKernelManager):
    """With no folders to search, "python3" is the running Python, whatever kernels are registered."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options, kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))


class _ProgressRelay(AsyncZMQSocketChannel):
    async def get_msg(self, timeout: float | None = None) -> dict[str, Any]:  # type: ignore[override]
        while (message := await super().get_msg(timeout))["content"].get("transient", {}).get("display_id"):
            print(f"\r{message['content']['data'].get('text/plain', ''):70}\r", end="", file=sys.stderr)
        return message


class _WatchingClient(AsyncKernelClient):
    def execute(self, *arguments: Any, **options: Any) -> str:
        # The library draws progress bars only for a front end that offers to answer input().
        return super().execute(*arguments, **options | {"allow_stdin": True})


class WatchedKernel(OwnKernel):
    """Its progress bars go to the terminal, and not into the notebook."""

    def client(self, **options: Any) -> Any:
        self.client_factory = _WatchingClient
        return super().client(**options, iopub_channel_class=_ProgressRelay)
