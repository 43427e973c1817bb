"""As much of the Jupyter messaging protocol as cells and widgets need, on top of IPython."""

import base64
import datetime
import io
import itertools
import json
import numbers
import sys
import traceback
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import comm
from comm.base_comm import BaseComm
from IPython.core.displayhook import DisplayHook
from IPython.core.displaypub import DisplayPublisher
from IPython.core.history import DummyDB, HistoryManager
from IPython.core.interactiveshell import InteractiveShell

Message = dict[str, Any]


class Kernel:
    """Answers the page's messages. `send` takes a reply as JSON, and its binary buffers."""

    def __init__(self, send: Callable[[str, list[bytes]], None]) -> None:
        self._send = send
        self._parent: Message = {"header": {}}
        self._numbers = itertools.count()
        self.shell = _Shell.instance(displayhook_class=_Result, display_pub_class=_Display)
        self.shell.kernel = self
        comm.create_comm = _Comm
        sys.stdout, sys.stderr = _Stream("stdout"), _Stream("stderr")

    def get_parent(self) -> Message:
        """Return the message being answered. Output widgets ask, to capture what it produces."""
        return self._parent

    def publish(
        self,
        kind: str,
        content: Message,
        *,
        channel: str = "iopub",
        metadata: Message | None = None,
        buffers: Sequence[Any] | None = None,
    ) -> None:
        """Send a message to the page."""
        header = {"msg_id": f"page-{next(self._numbers)}", "msg_type": kind, "version": "5.3"}
        message = {
            "header": header | {"session": "page", "username": "", "date": ""},
            "parent_header": self._parent["header"],
            "channel": channel,
            "metadata": metadata or {},
            "content": content,
        }
        self._send(json.dumps(message, default=_plain), [bytes(buffer) for buffer in buffers or ()])

    async def handle(self, text: str, buffers: Sequence[Any]) -> None:
        """Answer one message."""
        self._parent = message = json.loads(text) | {"buffers": list(buffers)}
        kind = message["header"]["msg_type"]
        self.publish("status", {"execution_state": "busy"})
        try:
            if kind in ("comm_open", "comm_msg", "comm_close"):
                getattr(comm.get_comm_manager(), kind)(None, None, message)
            else:
                reply = {"status": "ok", "protocol_version": "5.3", "comms": {}}
                if kind == "execute_request":
                    reply = await self._execute(message["content"])
                self.publish(kind.replace("_request", "_reply"), reply, channel=message["channel"])
        finally:
            self.publish("status", {"execution_state": "idle"})

    async def _execute(self, request: Message) -> Message:
        shell, code = self.shell, request["code"]
        try:
            transformed, failure = shell.transform_cell(code), None
        except Exception:
            transformed, failure = code, sys.exc_info()
        # With history on, IPython can tell that a final semicolon hides the result.
        result = await shell.run_cell_async(
            code,
            store_history=request.get("store_history", True),
            transformed_cell=transformed,
            preprocessing_exc_tuple=failure,
        )
        shell.events.trigger("post_execute")
        shell.events.trigger("post_run_cell", result)
        reply = {"status": "ok", "execution_count": shell.execution_count - 1}
        if error := result.error_before_exec or result.error_in_exec:
            reply |= {"status": "error", "ename": type(error).__name__, "evalue": str(error), "traceback": []}
        return reply


def _plain(value: Any) -> Any:
    if isinstance(value, bytes):
        return base64.b64encode(value).decode()
    if isinstance(value, datetime.date):
        return value.isoformat()
    if isinstance(value, numbers.Real):
        return int(value) if isinstance(value, numbers.Integral) else float(value)
    return list(value)


def _publish(kind: str, content: Message, **options: Any) -> None:
    _Shell.instance().kernel.publish(kind, content, **options)


class _History(HistoryManager):
    db = DummyDB()  # in place of a trait whose check would load SQLite


class _Shell(InteractiveShell):
    kernel: Kernel

    def init_history(self) -> None:
        """Keep the history in memory alone."""
        self.history_manager = _History(shell=self, parent=self, enabled=False)

    def init_completer(self) -> None:
        """Do without completion, which the page does not offer."""

    def init_magics(self) -> None:
        """Wait until the magics are wanted: no chapter uses one, and they are slow to import."""

    def init_alias(self) -> None:
        """Wait too, since aliases are magics."""

    def _with_magics(self, name: str) -> Any:
        super().init_magics()
        super().init_alias()
        return vars(self)[name]

    # IPython's own methods replace these, by assigning to them.
    magics_manager = cached_property(lambda self: self._with_magics("magics_manager"))
    alias_manager = cached_property(lambda self: self._with_magics("alias_manager"))
    register_magics = cached_property(lambda self: self._with_magics("register_magics"))

    def enable_gui(self, gui: str | None = None) -> None:
        """Do nothing: there are no windows."""

    def showtraceback(self, exc_tuple: Any = None, *args: Any, **options: Any) -> None:
        """Show Python's own traceback. IPython's coloured one takes seconds to make in a browser."""
        kind, error, frames = exc_tuple or sys.exc_info()
        if options.get("running_compiled_code") and frames:
            frames = frames.tb_next  # leaves out IPython's own frame
        text = "".join(traceback.format_exception(kind, error, frames))
        self._showtraceback(kind, error, text.splitlines())

    def _showtraceback(self, etype: Any, evalue: Any, stb: list[str]) -> None:
        _publish("error", {"ename": etype.__name__, "evalue": str(evalue), "traceback": stb})


class _Result(DisplayHook):
    def write_output_prompt(self) -> None:
        """Write no ``Out[1]:``."""

    def write_format_data(self, format_dict: Message, md_dict: Message | None = None) -> None:
        content = {"data": format_dict, "metadata": md_dict or {}, "execution_count": self.prompt_count}
        _publish("execute_result", content)

    def finish_displayhook(self) -> None:
        """Write no separator."""


class _Display(DisplayPublisher):
    def publish(self, data: Message, metadata: Message | None = None, *args: Any, **options: Any) -> None:
        content = {"data": data, "metadata": metadata or {}, "transient": options.get("transient") or {}}
        _publish("update_display_data" if options.get("update") else "display_data", content)

    def clear_output(self, wait: bool = False) -> None:
        _publish("clear_output", {"wait": wait})


class _Stream(io.TextIOBase):
    encoding = "utf-8"

    def __init__(self, name: str) -> None:
        self.name = name

    def write(self, text: str) -> int:
        if text:
            _publish("stream", {"name": self.name, "text": text})
        return len(text)


class _Comm(BaseComm):
    def publish_msg(
        self, msg_type: str, data: Any = None, metadata: Any = None, buffers: Any = None, **keys: Any
    ) -> None:
        content = {"comm_id": self.comm_id, "data": data or {}, **keys}
        _publish(msg_type, content, metadata=metadata, buffers=buffers)
